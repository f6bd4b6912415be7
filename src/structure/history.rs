//! The last few minutes of steps, and how far each lies from those before it: the lag matrix.

use super::kind::Shift;
use super::profile::{ASPECTS, Profile};
use super::steps::Step;
use super::ticks::Accent;
use crate::dsp::vector::vectorised;
use std::ops::Range;

/// A step is compared with this many before it: two minutes at 128 BPM.
pub(super) const LAGS: usize = 256;
const KEPT_STEPS: usize = 2 * LAGS;
/// Rows are read from 16 steps before a candidate, which is at most 40 steps old.
const KEPT_ROWS: usize = 64;
/// The distance to a step that was never heard.
const UNRELATED: f32 = 1.0;

/// In each aspect, the distance to the step 1, 2, 3… steps before.
pub(super) type Row = [[f32; LAGS]; ASPECTS];

/// Steps are numbered from 0 for ever. Allocates only in [`History::new`].
pub(super) struct History {
    steps: Vec<Step>,
    rows: Vec<Row>,
    closed: usize,
}

impl History {
    pub fn new() -> Self {
        Self {
            steps: vec![Step::default(); KEPT_STEPS],
            rows: vec![[[UNRELATED; LAGS]; ASPECTS]; KEPT_ROWS],
            closed: 0,
        }
    }

    /// The number of closed steps, which is also the index of the open one.
    pub fn closed(&self) -> usize {
        self.closed
    }

    /// The steps that can still be read.
    pub fn kept(&self) -> Range<usize> {
        self.closed.saturating_sub(KEPT_STEPS - 1)..self.closed
    }

    pub fn open(&mut self, step: &Step) {
        self.steps[self.closed % KEPT_STEPS] = *step;
    }

    pub fn close(&mut self, step: &Step) {
        self.open(step);
        let (steps, index) = (&self.steps, self.closed);
        let row = &mut self.rows[index % KEPT_ROWS];
        let heard = step.position.min(LAGS);
        vectorised(
            #[inline(always)]
            || {
                for lag in 1..=heard {
                    let distances = step.profile.distances(&steps[(index - lag) % KEPT_STEPS].profile);
                    row.iter_mut().zip(distances).for_each(|(aspect, distance)| aspect[lag - 1] = distance);
                }
            },
        );
        row.iter_mut().for_each(|aspect| aspect[heard..].fill(UNRELATED));
        self.closed += 1;
    }

    #[inline(always)]
    pub fn step(&self, index: usize) -> &Step {
        &self.steps[index % KEPT_STEPS]
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &Row {
        &self.rows[index % KEPT_ROWS]
    }

    /// How many closed steps, up to `most`, run on from `index` without a silence or a splice.
    pub fn unbroken_from(&self, index: usize, most: usize) -> usize {
        (index..self.closed)
            .take(most)
            .take_while(|&later| later == index || self.step(later).position > 0)
            .count()
    }

    /// The first step that begins at about `time_s` or later.
    pub fn index_at(&self, time_s: f64) -> usize {
        self.kept()
            .rev()
            .take_while(|&index| !self.step(index).is_before(time_s))
            .last()
            .unwrap_or(self.closed)
    }

    /// Whether the beat tracker changed its mind within a bar of a step, which makes the same music look new.
    pub fn stumbles_near(&self, index: usize) -> bool {
        const REACH: usize = 4;
        const STEADY_RATIO: f64 = 1.25;
        let first = index - REACH.min(self.step(index).position);
        let last = index + self.unbroken_from(index, REACH).saturating_sub(1);
        (first + 1..last).any(|middle| {
            let ticks = [middle - 1, middle, middle + 1].map(|index| self.step(index).tick);
            let (earlier_s, later_s) = (ticks[1].time_s - ticks[0].time_s, ticks[2].time_s - ticks[1].time_s);
            ticks.iter().all(|tick| tick.accent > Accent::Onset)
                && earlier_s.max(later_s) > STEADY_RATIO * earlier_s.min(later_s)
        })
    }

    /// How the levels change at a step, leaving out `margin` steps on either side.
    pub fn shift(&self, index: usize, margin: usize) -> Shift {
        let before = (self.kept().start..index).rev().skip(margin).map(|index| self.step(index));
        if index == self.closed {
            return Shift::at_attack(before, self.step(index));
        }
        let after = (index..index + self.unbroken_from(index, LAGS)).skip(margin);
        Shift::between(before, after.map(|index| self.step(index)))
    }

    pub fn mean(&self, steps: Range<usize>) -> Profile {
        vectorised(
            #[inline(always)]
            || Profile::mean(steps.map(|index| &self.step(index).profile)),
        )
    }

    pub fn mean_row(&self, steps: Range<usize>) -> Row {
        vectorised(
            #[inline(always)]
            || {
                let share = (steps.len().max(1) as f32).recip();
                let mut sum = [[0.0; LAGS]; ASPECTS];
                // A part of a row stays in registers while all the steps are added to it.
                const PART: usize = 64;
                for (part, out) in sum.as_flattened_mut().as_chunks_mut::<PART>().0.iter_mut().enumerate() {
                    let mut sums = [0.0; PART];
                    for index in steps.clone() {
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
        self.closed = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_row_is_the_mean_at_every_lag() {
        let mut history = History::new();
        for position in 0..300 {
            history.close(&Step { position, profile: Profile::random(position as u64), ..Step::default() });
        }
        for (at, fast) in history.mean_row(290..295).as_flattened().iter().enumerate() {
            let plain = (290..295).map(|index| history.row(index).as_flattened()[at]).sum::<f32>() / 5.0;
            assert!((fast - plain).abs() < 1e-5, "value {at}");
        }
    }
}
