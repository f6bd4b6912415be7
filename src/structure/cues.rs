//! The evidence that a section begins at a step: what the networks read.
//!
//! Every cue is a difference of levels or the logarithm of a distance, so none depends on the gain.

use super::history::{History, LAGS, Row};
use super::profile::{ASPECTS, Distances, LEVELS, Levels, Profile, mean_distances, rise};
use super::ticks::Accent;
use crate::dsp::vector::{LANES, sum_inline, vectorised};
use std::ops::Range;

/// Room for the most cues that any network reads.
const MOST_CUES: usize = 384;
/// The most steps after a candidate that are looked at: eight bars.
pub(super) const LONGEST_SEQUEL: usize = 32;
/// A candidate needs this many steps before it.
pub(super) const SHORTEST_LEAD_UP: usize = 4;
/// Distances under this are all the same to the ear.
const SAME: f32 = 0.03;
/// Lags up to eight bars find the loop that is playing, and longer ones an earlier section.
const NEAR_LAGS: Range<usize> = 0..32;
const FAR_LAGS: Range<usize> = 32..LAGS;

/// The input of a network.
#[derive(Clone)]
pub(super) struct Cues {
    values: [f32; MOST_CUES],
    count: usize,
}

impl Cues {
    pub fn new() -> Self {
        Self { values: [0.0; MOST_CUES], count: 0 }
    }

    pub fn values(&self) -> &[f32] {
        &self.values[..self.count]
    }

    pub fn add(&mut self, values: &[f32]) {
        self.values[self.count..][..values.len()].copy_from_slice(values);
        self.count += values.len();
    }

    pub fn add_distances(&mut self, distances: Distances) {
        self.add(&distances.map(|distance| (distance + SAME).ln()));
    }

    /// Large changes are compressed, so that music more extreme than any trained on stays in range.
    pub fn add_rise(&mut self, from: Levels, to: Levels) {
        self.add(&rise(from, to).map(|rise| rise / (rise.abs() + 0.3)));
    }
}

/// A step at which a section may begin, with as much as has been heard of what follows.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub history: &'a History,
    pub index: usize,
    /// Closed steps from `index` on. With 0, only its attack is known.
    pub sequel: usize,
}

impl Candidate<'_> {
    /// What is known once its attack has been heard.
    pub fn opening_cues(&self) -> Cues {
        let mut cues = Cues::new();
        self.add_metre(&mut cues);
        self.add_lead_up(&mut cues);
        self.add_attack(&mut cues);
        cues
    }

    /// Adds what its sequel tells.
    pub fn add_sequel(&self, cues: &mut Cues) {
        self.add_contrast(cues);
        self.add_repetition(cues);
    }

    /// Up to `count` steps before it.
    fn before(&self, count: usize) -> Range<usize> {
        self.index - count.min(self.history.step(self.index).position)..self.index
    }

    /// Up to `count` steps from it on.
    fn after(&self, count: usize) -> Range<usize> {
        self.index..self.index + count.min(self.sequel)
    }

    /// The step `count` before it, or the first.
    fn back(&self, count: usize) -> usize {
        self.before(count).start
    }

    fn levels(&self, steps: Range<usize>) -> Levels {
        self.history.mean(steps).levels()
    }

    fn add_metre(&self, cues: &mut Cues) {
        let step = self.history.step(self.index);
        let is = |accent: Accent| f32::from(step.tick.accent == accent);
        cues.add(&[Accent::Clock, Accent::Onset, Accent::Offbeat, Accent::HalfBar, Accent::Downbeat].map(is));
        cues.add(&[step.tick.confidence, step.tick.confidence * is(Accent::Downbeat)]);
        let bar_s = step.tick.time_s - self.history.step(self.back(4)).tick.time_s;
        cues.add(&[bar_s.min(3.0) as f32, (self.before(64).len() as f32).ln()]);
    }

    /// A fill, a gap or a swell announces a section.
    fn add_lead_up(&self, cues: &mut Cues) {
        let usual = self.levels(self.before(16));
        cues.add_rise(usual, self.history.step(self.index).approach);
        cues.add_rise(usual, self.levels(self.before(1)));
        cues.add_rise(usual, self.levels(self.before(4)));
        cues.add_rise(self.levels(self.before(128)), usual);
        let surprises: [Distances; 16] =
            std::array::from_fn(|age| nearest(self.history.row(self.back(age + 1)), NEAR_LAGS));
        for ages in [0..1, 1..2, 2..4, 4..8, 8..16] {
            cues.add_distances(mean_distances(surprises[ages].iter().copied()));
        }
    }

    /// The attack against the attacks before it.
    fn add_attack(&self, cues: &mut Cues) {
        let attack = |index: usize| &self.history.step(index).attack;
        let this = attack(self.index);
        let mut loudest = [f32::MIN; LEVELS];
        for index in self.before(16) {
            loudest.iter_mut().zip(attack(index).levels()).for_each(|(most, level)| *most = most.max(level));
        }
        cues.add_rise(loudest, this.levels());
        cues.add_rise(Profile::mean(self.before(8).map(attack)).levels(), this.levels());
        cues.add_rise(attack(self.back(4)).levels(), this.levels());
        for age in [4, 8, 16] {
            cues.add_distances(this.distances(attack(self.back(age))));
        }
        for index in [self.index, self.back(1), self.back(4)] {
            let mut least = [1.0f32; ASPECTS];
            for earlier in self.back(36)..index {
                let distances = attack(index).distances(attack(earlier));
                least.iter_mut().zip(distances).for_each(|(least, distance)| *least = least.min(distance));
            }
            cues.add_distances(least);
        }
    }

    /// What follows against what went before: Foote's novelty at several widths, and beside the candidate.
    fn add_contrast(&self, cues: &mut Cues) {
        let history = self.history;
        for width in [1, 4, 8, 16, LONGEST_SEQUEL] {
            let (before, after) = (history.mean(self.before(width.max(4))), history.mean(self.after(width)));
            cues.add_distances(before.distances(&after));
            if matches!(width, 1 | 4 | 16) {
                cues.add_rise(before.levels(), after.levels());
            }
        }
        let (first, end) = (self.back(LAGS), self.after(LONGEST_SEQUEL).end);
        for (shift, width) in [(-4, 8), (-2, 4), (-1, 4), (1, 4), (2, 4), (4, 8)] {
            let at = self.index.saturating_add_signed(shift).clamp(first + 1, end - 1);
            let before = history.mean(at.saturating_sub(width).max(first)..at);
            cues.add_distances(before.distances(&history.mean(at..end.min(at + width))));
        }
        // How far each step of the sequel lies from anything in the eight bars before the candidate.
        let mut strangeness = [[0.0; ASPECTS]; 16];
        for (offset, index) in self.after(16).enumerate() {
            strangeness[offset] = nearest(history.row(index), offset..offset + NEAR_LAGS.end);
        }
        for offsets in [0..1, 1..2, 2..4, 4..8, 8..16] {
            let heard = offsets.start.min(self.sequel - 1)..offsets.end.min(self.sequel);
            cues.add_distances(mean_distances(strangeness[heard].iter().copied()));
        }
    }

    /// A section begins where the music stops matching one earlier stretch, or starts matching another.
    pub fn add_repetition(&self, cues: &mut Cues) {
        for width in [4, 16] {
            let (before, after) =
                (self.history.mean_row(self.before(width)), self.history.mean_row(self.after(width)));
            for lags in [NEAR_LAGS, FAR_LAGS] {
                for row in [&before, &after] {
                    let lag = best_lag(row, lags.clone());
                    cues.add_distances(before.each_ref().map(|aspect| aspect[lag]));
                    cues.add_distances(after.each_ref().map(|aspect| aspect[lag]));
                }
            }
            let heard = self.before(LAGS).len();
            let mut shifts = [[0.0; ASPECTS]; 2];
            for aspect in 0..ASPECTS {
                [shifts[0][aspect], shifts[1][aspect]] =
                    shift_of_matches(&before[aspect][..heard], &after[aspect][..heard]);
            }
            shifts.into_iter().for_each(|shift| cues.add_distances(shift));
            if width == 16 {
                for lag in [4, 16] {
                    cues.add_distances(before.each_ref().map(|aspect| aspect[lag - 1]));
                    cues.add_distances(after.each_ref().map(|aspect| aspect[lag - 1]));
                }
            }
        }
    }
}

/// The least distance among `lags`, which are a whole number of lanes.
fn nearest(row: &Row, lags: Range<usize>) -> Distances {
    let mut distances = [0.0; ASPECTS];
    for (distance, aspect) in distances.iter_mut().zip(row) {
        *distance = least(&aspect[lags.clone()]);
    }
    distances
}

#[inline(always)]
fn least(values: &[f32]) -> f32 {
    let lesser = |a: f32, b: f32| if b < a { b } else { a };
    let mut lanes = [f32::MAX; LANES];
    for chunk in values.as_chunks::<LANES>().0 {
        lanes.iter_mut().zip(chunk).for_each(|(lane, &value)| *lane = lesser(*lane, value));
    }
    lanes.into_iter().fold(f32::MAX, lesser)
}

/// The place in the row where all aspects together match best.
fn best_lag(row: &Row, lags: Range<usize>) -> usize {
    vectorised(
        #[inline(always)]
        || {
            let mut total = [0.0; LAGS];
            for lag in lags.clone() {
                total[lag] = row[0][lag] + row[1][lag] + row[2][lag];
            }
            let best = least(&total[lags.clone()]);
            lags.start + total[lags].iter().position(|&distance| distance == best).unwrap_or(0)
        },
    )
}

/// The share of the good matches that is lost, and the share that is gained.
fn shift_of_matches(before: &[f32], after: &[f32]) -> [f32; 2] {
    vectorised(
        #[inline(always)]
        || {
            let count = before.len();
            let typical = (sum_inline(before) + sum_inline(after)) / (2 * count.max(1)) as f32 + SAME;
            let likeness = |distance: f32| {
                let square = (distance / typical) * (distance / typical);
                1.0 / (1.0 + 16.0 * square * square * square)
            };
            let (mut lost, mut gained, mut all) = ([0.0; LAGS], [0.0; LAGS], [0.0; LAGS]);
            for (lag, (&before, &after)) in before.iter().zip(after).enumerate().take(LAGS) {
                let (before, after) = (likeness(before), likeness(after));
                all[lag] = if before > after { before } else { after };
                (lost[lag], gained[lag]) = (all[lag] - after, all[lag] - before);
            }
            let all = sum_inline(&all) + 1e-3;
            [sum_inline(&lost) / all, sum_inline(&gained) / all]
        },
    )
}
