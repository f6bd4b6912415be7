//! What the networks read of a candidate boundary: its metre, lead-up, attack, novelty and repetition.

use crate::dsp::vector::{LANES, first_of_the_best, sum_inline, vectorised};
use crate::structure::features::{
    Distances, FeatureVector, Input, LAGS, LEVELS, LagMatrix, LagRow, Levels, NEAR_LAGS, SAME, SPACES,
    Salience, TUNE_LAGS, WIDTH, mean_distances,
};
use std::ops::Range;

/// The most frames after a candidate that are looked at: eight bars.
pub(crate) const LONGEST_LOOK_AHEAD: usize = 32;
/// A candidate needs this many frames before it.
pub(crate) const SHORTEST_LEAD_UP: usize = 4;
const FAR_LAGS: Range<usize> = NEAR_LAGS.end..LAGS;

/// A frame at which a section may begin, with as much as has been heard of what follows.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryCandidate<'a> {
    pub matrix: &'a LagMatrix,
    pub index: usize,
    /// Closed frames from `index` on. With 0, only its attack is known.
    pub future: usize,
}

impl BoundaryCandidate<'_> {
    /// What is known once its attack has been heard.
    pub fn attack_input(&self) -> Input {
        let mut input = Input::new();
        self.add_metre(&mut input);
        self.add_lead_up(&mut input);
        self.add_attack(&mut input);
        input
    }

    /// Adds what the look-ahead tells.
    pub fn add_look_ahead(&self, input: &mut Input) {
        self.add_novelty(input);
        self.add_repetition(input);
    }

    /// Up to `count` frames before it.
    fn before(&self, count: usize) -> Range<usize> {
        self.index - count.min(self.matrix.frame(self.index).position)..self.index
    }

    /// Up to `count` frames from it on.
    fn after(&self, count: usize) -> Range<usize> {
        self.index..self.index + count.min(self.future)
    }

    /// The frame `count` before it, or the first.
    fn back(&self, count: usize) -> usize {
        self.before(count).start
    }

    fn levels(&self, frames: Range<usize>) -> Levels {
        self.matrix.mean(frames).levels()
    }

    fn add_metre(&self, input: &mut Input) {
        use Salience::{Clock, Downbeat, HalfBar, Offbeat, Onset};
        let frame = self.matrix.frame(self.index);
        let is = |salience: Salience| f32::from(frame.start.salience == salience);
        input.add(&[Clock, Onset, Offbeat, HalfBar, Downbeat].map(is));
        input.add(&[frame.start.confidence, frame.start.confidence * is(Downbeat)]);
        let bar_s = frame.start.time_s - self.matrix.time_s(self.back(4));
        input.add(&[bar_s.min(3.0) as f32, (self.before(64).len() as f32).ln()]);
    }

    /// A fill, a gap or a swell announces a section.
    fn add_lead_up(&self, input: &mut Input) {
        let usual = self.levels(self.before(16));
        input.add_rise(usual, self.matrix.frame(self.index).approach);
        input.add_rise(usual, self.levels(self.before(1)));
        input.add_rise(usual, self.levels(self.before(4)));
        input.add_rise(self.levels(self.before(128)), usual);
        let surprises: [Distances; 16] =
            std::array::from_fn(|age| nearest(self.matrix.row(self.back(age + 1)), NEAR_LAGS));
        for ages in [0..1, 1..2, 2..4, 4..8, 8..16] {
            input.add_distances(mean_distances(surprises[ages].iter().copied()));
        }
    }

    /// The attack against the attacks before it.
    fn add_attack(&self, input: &mut Input) {
        let attack = |index: usize| &self.matrix.frame(index).attack;
        let this = attack(self.index);
        let mut loudest = [f32::MIN; LEVELS];
        for index in self.before(16) {
            loudest.iter_mut().zip(attack(index).levels()).for_each(|(most, level)| *most = most.max(level));
        }
        input.add_rise(loudest, this.levels());
        input.add_rise(FeatureVector::mean(self.before(8).map(attack)).levels(), this.levels());
        input.add_rise(attack(self.back(4)).levels(), this.levels());
        for age in [4, 8, 16] {
            input.add_distances(this.distances(attack(self.back(age))));
        }
        for index in [self.index, self.back(1), self.back(4)] {
            let mut least = [1.0f32; SPACES];
            for earlier in self.back(36)..index {
                let distances = attack(index).distances(attack(earlier));
                least.iter_mut().zip(distances).for_each(|(least, distance)| *least = least.min(distance));
            }
            input.add_distances(least);
        }
    }

    /// What follows against what went before: Foote's novelty at several widths, and beside the candidate.
    fn add_novelty(&self, input: &mut Input) {
        let matrix = self.matrix;
        for width in [1, 4, 8, 16, LONGEST_LOOK_AHEAD] {
            let (before, after) = (matrix.mean(self.before(width.max(4))), matrix.mean(self.after(width)));
            input.add_distances(before.distances(&after));
            if matches!(width, 1 | 4 | 16) {
                input.add_rise(before.levels(), after.levels());
                let [before, after] =
                    [self.before(width.max(4)), self.after(width)].map(|it| matrix.traits(it));
                input.add(
                    &[WIDTH, WIDTH + 1, WIDTH + 2].map(|kind| (after[kind] - before[kind]).clamp(-0.5, 0.5)),
                );
            }
        }
        let (first, end) = (self.back(LAGS), self.after(LONGEST_LOOK_AHEAD).end);
        for (shift, width) in [(-4, 8), (-2, 4), (-1, 4), (1, 4), (2, 4), (4, 8)] {
            let at = self.index.saturating_add_signed(shift).clamp(first + 1, end - 1);
            let before = matrix.mean(at.saturating_sub(width).max(first)..at);
            input.add_distances(before.distances(&matrix.mean(at..end.min(at + width))));
        }
        // How far each frame of the look-ahead lies from anything in the eight bars before the candidate.
        let mut novelty = [[0.0; SPACES]; 16];
        for (offset, index) in self.after(16).enumerate() {
            novelty[offset] = nearest(matrix.row(index), offset..offset + NEAR_LAGS.end);
        }
        for offsets in [0..1, 1..2, 2..4, 4..8, 8..16] {
            let heard = offsets.start.min(self.future - 1)..offsets.end.min(self.future);
            input.add_distances(mean_distances(novelty[heard].iter().copied()));
        }
    }

    /// A section begins where the music stops matching one earlier stretch, or starts matching another.
    pub fn add_repetition(&self, input: &mut Input) {
        for width in [4, 16] {
            let (before, after) =
                (self.matrix.mean_row(self.before(width)), self.matrix.mean_row(self.after(width)));
            for lags in [NEAR_LAGS, FAR_LAGS] {
                for row in [&before, &after] {
                    let lag = best_lag(row, lags.clone());
                    input.add_distances(before.each_ref().map(|space| space[lag]));
                    input.add_distances(after.each_ref().map(|space| space[lag]));
                }
            }
            let tunes = [self.before(width), self.after(width)].map(|it| self.matrix.tunes().mean_row(it));
            for places in [NEAR_LAGS, NEAR_LAGS.end..TUNE_LAGS] {
                for place in tunes.each_ref().map(|row| row.best(places.clone())) {
                    input.add(&tunes.each_ref().map(|row| row.0[place]));
                }
            }
            let heard = self.before(LAGS).len();
            let mut shifts = [[0.0; SPACES]; 2];
            for space in 0..SPACES {
                [shifts[0][space], shifts[1][space]] =
                    shift_of_matches(&before[space][..heard], &after[space][..heard]);
            }
            shifts.into_iter().for_each(|shift| input.add_distances(shift));
            if width == 16 {
                for lag in [4, 16] {
                    input.add_distances(before.each_ref().map(|space| space[lag - 1]));
                    input.add_distances(after.each_ref().map(|space| space[lag - 1]));
                }
            }
        }
    }
}

/// The least distance among `lags`, which are a whole number of lanes.
fn nearest(row: &LagRow, lags: Range<usize>) -> Distances {
    let mut distances = [0.0; SPACES];
    for (distance, space) in distances.iter_mut().zip(row) {
        *distance = least(&space[lags.clone()]);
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

/// The place in the row where all spaces together match best.
fn best_lag(row: &LagRow, lags: Range<usize>) -> usize {
    vectorised(
        #[inline(always)]
        || {
            let mut total = [0.0; LAGS];
            for lag in lags.clone() {
                total[lag] = row[0][lag] + row[1][lag] + row[2][lag];
            }
            lags.start + first_of_the_best(&total[lags], |a, b| a < b)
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
