//! The letter and the energy of the section that is playing.

use super::letters::{COMPARED_BEATS, Known, Letters, SectionFeatures};
use crate::dsp::mean;
use crate::event::SectionUpdate;
use crate::network::Networks;
use crate::structure::features::{EnergyMeter, LagMatrix, energy};
use std::ops::Range;

/// A section is described again after each four bars.
const UPDATE_BEATS: usize = 16;
/// Later frames may belong to a section whose boundary is still to be announced.
const UNSETTLED_S: f64 = 8.0;

struct Current {
    start_s: f64,
    first_frame: usize,
    /// How many frames were last described, or `None` before the first description.
    described: Option<usize>,
    /// How many frames at its ends are in doubt.
    margin: usize,
    known: Known,
}

/// Allocates only in [`LiveLabeller::new`].
pub(crate) struct LiveLabeller {
    letters: Letters,
    current: Option<Current>,
    /// The length of the earlier section that the current one repeats.
    expected_s: Option<f64>,
}

impl LiveLabeller {
    pub fn new(networks: &Networks) -> Self {
        Self { letters: Letters::new(networks), current: None, expected_s: None }
    }

    pub fn begin(&mut self, start_s: f64, margin: usize, matrix: &LagMatrix) {
        self.end(start_s, matrix);
        let known =
            Known { features: SectionFeatures::default(), label: self.letters.unused(), length_s: 0.0 };
        self.current =
            Some(Current { start_s, first_frame: matrix.index_at(start_s), described: None, margin, known });
    }

    pub fn end(&mut self, end_s: f64, matrix: &LagMatrix) {
        let Some(Current { start_s, first_frame, margin, mut known, .. }) = self.current.take() else {
            return;
        };
        if matrix.kept().contains(&first_frame) {
            known.features = features(matrix, first_frame..matrix.index_at(end_s), margin);
        }
        self.letters.remember(Known { length_s: end_s - start_s, ..known });
    }

    /// Describes the section if it is new, or if enough more of it has been heard.
    pub fn describe(&mut self, matrix: &LagMatrix, meter: &EnergyMeter, now_s: f64) -> Option<SectionUpdate> {
        let current = self.current.as_mut()?;
        let count = match current.described {
            None => matrix.closed() - current.first_frame,
            Some(described) => {
                let count = (described / UPDATE_BEATS + 1) * UPDATE_BEATS;
                let last = current.first_frame + count - 1;
                (last < matrix.closed() && matrix.time_s(last) < now_s - UNSETTLED_S).then_some(count)?
            }
        };
        let frames = current.first_frame.max(matrix.kept().start)..current.first_frame + count;
        if count > 0 && current.described.is_none_or(|described| described < COMPARED_BEATS) {
            current.known.features = features(matrix, frames.clone(), current.margin);
            (current.known.label, self.expected_s) = self.letters.recognise(&current.known.features);
        } else if count == 0 {
            self.expected_s = None;
        }
        current.described = Some(count);
        let drive = mean(frames.map(|index| matrix.frame(index).intensity.drive));
        let energy = if count > 0 { energy(drive, meter.reference()) } else { meter.energy() };
        Some(SectionUpdate { time: current.start_s, detected_at: now_s, label: current.known.label, energy })
    }

    pub fn expected_s(&self) -> Option<f64> {
        self.expected_s
    }

    pub fn reset(&mut self) {
        self.letters.reset();
        (self.current, self.expected_s) = (None, None);
    }
}

fn features(matrix: &LagMatrix, frames: Range<usize>, margin: usize) -> SectionFeatures {
    SectionFeatures::of(frames.map(|index| matrix.frame(index)), margin)
}
