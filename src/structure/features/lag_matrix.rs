//! The lag matrix: the last few minutes of frames, and how far each lies from those before it.

use super::beat_sync::BeatFrame;
use super::framing::Salience;
use super::traits::{Traits, mean_traits};
use super::tune::TuneMatrix;
use super::vector::{FeatureVector, Predecessors, SPACES};
use crate::dsp::vector::vectorised;
use std::ops::Range;

/// A frame is compared with this many before it: two minutes at 128 BPM.
pub(crate) const LAGS: usize = 256;
pub(crate) const KEPT_BEATS: usize = 2 * LAGS;
/// Lags up to eight bars find the loop that is playing, and longer ones an earlier section.
pub(crate) const NEAR_LAGS: Range<usize> = 0..32;
/// Rows are read from 16 frames before a candidate, which is at most 40 frames old.
const KEPT_ROWS: usize = 64;
/// The distance to a frame that was never heard.
const UNRELATED: f32 = 1.0;

/// In each space, the distance to the frame 1, 2, 3… frames before.
pub(crate) type LagRow = [[f32; LAGS]; SPACES];

/// Frames are numbered from 0 for ever. Allocates only in [`LagMatrix::new`].
pub(crate) struct LagMatrix {
    frames: Vec<BeatFrame>,
    rows: Vec<LagRow>,
    predecessors: Predecessors<LAGS>,
    tunes: TuneMatrix,
    closed: usize,
}

impl LagMatrix {
    pub fn new() -> Self {
        Self {
            frames: vec![BeatFrame::default(); KEPT_BEATS],
            rows: vec![[[UNRELATED; LAGS]; SPACES]; KEPT_ROWS],
            predecessors: Predecessors::new(),
            tunes: TuneMatrix::new(),
            closed: 0,
        }
    }

    /// The number of closed frames, which is also the index of the open one.
    pub fn closed(&self) -> usize {
        self.closed
    }

    /// The frames that can still be read.
    pub fn kept(&self) -> Range<usize> {
        self.closed.saturating_sub(KEPT_BEATS - 1)..self.closed
    }

    pub fn open(&mut self, frame: &BeatFrame) {
        self.frames[self.closed % KEPT_BEATS] = *frame;
    }

    pub fn close(&mut self, frame: &BeatFrame) {
        self.open(frame);
        let (row, heard) = (&mut self.rows[self.closed % KEPT_ROWS], frame.position.min(LAGS));
        self.predecessors.push(&frame.vector, row);
        row.iter_mut().for_each(|space| space[heard..].fill(UNRELATED));
        self.tunes.push(&frame.tune);
        self.closed += 1;
    }

    #[inline(always)]
    pub fn frame(&self, index: usize) -> &BeatFrame {
        &self.frames[index % KEPT_BEATS]
    }

    /// When a frame starts.
    pub fn time_s(&self, index: usize) -> f64 {
        self.frame(index).start.time_s
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &LagRow {
        &self.rows[index % KEPT_ROWS]
    }

    /// How many closed frames, up to `most`, run on from `index` without a silence or a splice.
    pub fn unbroken_from(&self, index: usize, most: usize) -> usize {
        (index..self.closed)
            .take(most)
            .take_while(|&later| later == index || self.frame(later).position > 0)
            .count()
    }

    /// The first frame that begins at about `time_s` or later.
    pub fn index_at(&self, time_s: f64) -> usize {
        self.kept()
            .rev()
            .take_while(|&index| !self.frame(index).is_before(time_s))
            .last()
            .unwrap_or(self.closed)
    }

    /// Whether the beat tracker changed its mind within a bar of a frame, which makes old music seem new.
    pub fn stumbles_near(&self, index: usize) -> bool {
        const REACH: usize = 4;
        const STEADY_RATIO: f64 = 1.25;
        let first = index - REACH.min(self.frame(index).position);
        let last = index + self.unbroken_from(index, REACH).saturating_sub(1);
        (first + 1..last).any(|middle| {
            let starts = [middle - 1, middle, middle + 1].map(|index| self.frame(index).start);
            let (earlier_s, later_s) =
                (starts[1].time_s - starts[0].time_s, starts[2].time_s - starts[1].time_s);
            starts.iter().all(|start| start.salience > Salience::Onset)
                && earlier_s.max(later_s) > STEADY_RATIO * earlier_s.min(later_s)
        })
    }

    pub fn mean(&self, frames: Range<usize>) -> FeatureVector {
        vectorised(
            #[inline(always)]
            || FeatureVector::mean(frames.map(|index| &self.frame(index).vector)),
        )
    }

    pub fn traits(&self, frames: Range<usize>) -> Traits {
        mean_traits(frames.map(|index| self.frame(index).traits))
    }

    pub fn tunes(&self) -> &TuneMatrix {
        &self.tunes
    }

    pub fn mean_row(&self, frames: Range<usize>) -> LagRow {
        vectorised(
            #[inline(always)]
            || {
                let share = (frames.len().max(1) as f32).recip();
                let mut sum = [[0.0; LAGS]; SPACES];
                // A part of a row stays in registers while all the frames are added to it.
                const PART: usize = 64;
                for (part, out) in sum.as_flattened_mut().as_chunks_mut::<PART>().0.iter_mut().enumerate() {
                    let mut sums = [0.0; PART];
                    for index in frames.clone() {
                        let distances = &self.row(index).as_flattened().as_chunks::<PART>().0[part];
                        for lag in 0..PART {
                            sums[lag] += share * distances[lag];
                        }
                    }
                    *out = sums;
                }
                sum
            },
        )
    }

    pub fn reset(&mut self) {
        self.tunes.reset();
        self.closed = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_row_is_the_mean_at_every_lag() {
        let mut matrix = LagMatrix::new();
        for position in 0..300 {
            matrix.close(&BeatFrame {
                position,
                vector: FeatureVector::random(position as u64),
                ..BeatFrame::default()
            });
        }
        for (at, fast) in matrix.mean_row(290..295).as_flattened().iter().enumerate() {
            let plain = (290..295).map(|index| matrix.row(index).as_flattened()[at]).sum::<f32>() / 5.0;
            assert!((fast - plain).abs() < 1e-5, "value {at}");
        }
    }
}
