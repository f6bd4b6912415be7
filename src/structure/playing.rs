//! The letter and the energy of the section that is playing.

use super::energy::{EnergyMeter, energy};
use super::history::History;
use super::letters::{Known, Letters, SIGNATURE_STEPS, Signature};
use crate::dsp::mean;
use crate::event::SectionUpdate;
use crate::network::Networks;
use std::ops::Range;

/// A section is described again after each four bars.
const UPDATE_STEPS: usize = 16;
/// Later steps may belong to a section whose boundary is still to be announced.
const UNSETTLED_S: f64 = 8.0;

struct Current {
    start_s: f64,
    first_step: usize,
    /// How many steps were last described, or `None` before the first description.
    described: Option<usize>,
    /// How many steps at its ends are in doubt.
    margin: usize,
    known: Known,
}

/// Allocates only in [`Playing::new`].
pub(super) struct Playing {
    letters: Letters,
    current: Option<Current>,
    /// The length of the earlier section that the current one repeats.
    expected_s: Option<f64>,
}

impl Playing {
    pub fn new(networks: &Networks) -> Self {
        Self { letters: Letters::new(networks), current: None, expected_s: None }
    }

    pub fn begin(&mut self, start_s: f64, margin: usize, history: &History) {
        self.end(start_s, history);
        let known = Known { signature: Signature::default(), label: self.letters.unused(), length_s: 0.0 };
        self.current =
            Some(Current { start_s, first_step: history.index_at(start_s), described: None, margin, known });
    }

    pub fn end(&mut self, end_s: f64, history: &History) {
        let Some(Current { start_s, first_step, margin, mut known, .. }) = self.current.take() else {
            return;
        };
        if history.kept().contains(&first_step) {
            known.signature = signature(history, first_step..history.index_at(end_s), margin);
        }
        self.letters.remember(Known { length_s: end_s - start_s, ..known });
    }

    /// Describes the section if it is new, or if enough more of it has been heard.
    pub fn describe(&mut self, history: &History, meter: &EnergyMeter, now_s: f64) -> Option<SectionUpdate> {
        let current = self.current.as_mut()?;
        let count = match current.described {
            None => history.closed() - current.first_step,
            Some(described) => {
                let count = (described / UPDATE_STEPS + 1) * UPDATE_STEPS;
                let last = current.first_step + count - 1;
                (last < history.closed() && history.step(last).tick.time_s < now_s - UNSETTLED_S)
                    .then_some(count)?
            }
        };
        let steps = current.first_step.max(history.kept().start)..current.first_step + count;
        if count > 0 && current.described.is_none_or(|described| described < SIGNATURE_STEPS) {
            current.known.signature = signature(history, steps.clone(), current.margin);
            (current.known.label, self.expected_s) = self.letters.recognise(&current.known.signature);
        } else if count == 0 {
            self.expected_s = None;
        }
        current.described = Some(count);
        let drive = mean(steps.map(|index| history.step(index).intensity.drive));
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

fn signature(history: &History, steps: Range<usize>, margin: usize) -> Signature {
    Signature::of(steps.map(|index| history.step(index)), margin)
}
