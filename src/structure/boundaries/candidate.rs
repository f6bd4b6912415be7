//! Measures a candidate boundary for the networks: its metre, lead-up, attack, novelty and repetition.

use super::input::{AttackInput, ChangeInput, LookAheadInput, MatchInput, RepetitionInput};
use crate::dsp::vector::{LANES, first_of_the_best, sum_inline, vectorised};
use crate::structure::features::{
    Distances, FeatureVector, LAGS, LEVELS, LagMatrix, LagRow, Levels, NEAR_LAGS, SAME, SPACES, Salience,
    TUNE_CLARITY, TUNE_HEIGHT, TUNE_LAGS, WIDTH, compressed_rise, log_distances, mean_distances,
};
use std::ops::Range;

/// The most frames after a candidate that are looked at: eight bars.
pub(crate) const LONGEST_LOOK_AHEAD: usize = 32;
/// A candidate needs this many frames before it.
pub(crate) const SHORTEST_LEAD_UP: usize = 4;
const FAR_LAGS: Range<usize> = NEAR_LAGS.end..LAGS;
/// In frames from the candidate.
const DOUBLING_SPANS: [Range<usize>; 5] = [0..1, 1..2, 2..4, 4..8, 8..16];

/// A frame at which a section may begin, with as much as has been heard of what follows.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryCandidate<'a> {
    pub matrix: &'a LagMatrix,
    pub index: usize,
    /// Closed frames from `index` on. With 0, only its attack is known.
    pub future: usize,
}

impl BoundaryCandidate<'_> {
    pub fn attack_input(&self) -> AttackInput {
        use Salience::{Clock, Downbeat, HalfBar, Offbeat, Onset};
        let (frame, usual) = (self.matrix.frame(self.index), self.levels(self.before(16)));
        let is = |salience: Salience| f32::from(frame.start.salience == salience);
        let surprises: [Distances; 16] =
            std::array::from_fn(|age| nearest(self.matrix.row(self.back(age + 1)), NEAR_LAGS));
        let attack = |index: usize| &self.matrix.frame(index).attack;
        let attack_over = |levels: Levels| compressed_rise(levels, frame.attack.levels());
        let mut loudest = [f32::MIN; LEVELS];
        for index in self.before(16) {
            loudest.iter_mut().zip(attack(index).levels()).for_each(|(most, level)| *most = most.max(level));
        }
        AttackInput {
            salience: [Clock, Onset, Offbeat, HalfBar, Downbeat].map(is),
            beat_confidence: frame.start.confidence,
            downbeat_confidence: frame.start.confidence * is(Downbeat),
            last_bar_s: (frame.start.time_s - self.matrix.time_s(self.back(4))).min(3.0) as f32,
            log_frames_heard: (self.before(64).len() as f32).ln(),
            approach_over_usual: compressed_rise(usual, frame.approach),
            last_beat_over_usual: compressed_rise(usual, self.levels(self.before(1))),
            last_bar_over_usual: compressed_rise(usual, self.levels(self.before(4))),
            usual_over_last_128: compressed_rise(self.levels(self.before(128)), usual),
            surprises: DOUBLING_SPANS
                .map(|ages| log_distances(mean_distances(surprises[ages].iter().copied()))),
            attack_over_loudest: attack_over(loudest),
            attack_over_last_8: attack_over(FeatureVector::mean(self.before(8).map(attack)).levels()),
            attack_over_bar_before: attack_over(attack(self.back(4)).levels()),
            attack_distances: [4, 8, 16]
                .map(|age| log_distances(frame.attack.distances(attack(self.back(age))))),
            attack_novelties: [self.index, self.back(1), self.back(4)]
                .map(|index| self.attack_novelty(index)),
        }
    }

    pub fn look_ahead_input(&self, attack: AttackInput) -> LookAheadInput {
        let mut novelties = [[0.0; SPACES]; 16];
        for (offset, index) in self.after(16).enumerate() {
            novelties[offset] = nearest(self.matrix.row(index), offset..offset + NEAR_LAGS.end);
        }
        let novelty = |offsets: Range<usize>| {
            let heard = offsets.start.min(self.future - 1)..offsets.end.min(self.future);
            log_distances(mean_distances(novelties[heard].iter().copied()))
        };
        let shifts_and_widths = [(-4, 8), (-2, 4), (-1, 4), (1, 4), (2, 4), (4, 8)];
        LookAheadInput {
            attack,
            across_1: self.change(1),
            across_4: self.change(4),
            across_8: self.distances(self.before(8), self.after(8)),
            across_16: self.change(16),
            across_32: self.distances(self.before(LONGEST_LOOK_AHEAD), self.after(LONGEST_LOOK_AHEAD)),
            beside: shifts_and_widths.map(|(shift, width)| self.distances_beside(shift, width)),
            novelties: DOUBLING_SPANS.map(novelty),
            repetition: self.repetition_input(),
        }
    }

    pub fn repetition_input(&self) -> RepetitionInput {
        let rows =
            |width| [self.matrix.mean_row(self.before(width)), self.matrix.mean_row(self.after(width))];
        let long_rows = rows(16);
        RepetitionInput {
            of_4: self.matches(4, &rows(4)),
            of_16: self.matches(16, &long_rows),
            at_bar_lags: [4, 16].map(|lag| distances_at(&long_rows, lag - 1)),
        }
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

    fn attack_novelty(&self, index: usize) -> Distances {
        let mut least = [1.0f32; SPACES];
        for earlier in self.back(36)..index {
            let distances = self.matrix.frame(index).attack.distances(&self.matrix.frame(earlier).attack);
            least.iter_mut().zip(distances).for_each(|(least, distance)| *least = least.min(distance));
        }
        log_distances(least)
    }

    fn distances(&self, before: Range<usize>, after: Range<usize>) -> Distances {
        log_distances(self.matrix.mean(before).distances(&self.matrix.mean(after)))
    }

    fn distances_beside(&self, shift: isize, width: usize) -> Distances {
        let (first, end) = (self.back(LAGS), self.after(LONGEST_LOOK_AHEAD).end);
        let at = self.index.saturating_add_signed(shift).clamp(first + 1, end - 1);
        self.distances(at.saturating_sub(width).max(first)..at, at..end.min(at + width))
    }

    /// From a bar at least before it to `width` frames after it.
    fn change(&self, width: usize) -> ChangeInput {
        let sides = [self.before(width.max(4)), self.after(width)];
        let [before, after] = sides.clone().map(|frames| self.matrix.mean(frames));
        let [traits_before, traits_after] = sides.map(|frames| self.matrix.traits(frames));
        let trait_rise = |kind: usize| (traits_after[kind] - traits_before[kind]).clamp(-0.5, 0.5);
        ChangeInput {
            distances: log_distances(before.distances(&after)),
            rise: compressed_rise(before.levels(), after.levels()),
            width_rise: trait_rise(WIDTH),
            tune_clarity_rise: trait_rise(TUNE_CLARITY),
            tune_height_rise: trait_rise(TUNE_HEIGHT),
        }
    }

    /// `rows` are the mean rows of the `width` frames before it and after it.
    fn matches(&self, width: usize, rows: &[LagRow; 2]) -> MatchInput {
        let at_best_lags =
            |lags: Range<usize>| rows.each_ref().map(|row| distances_at(rows, best_lag(row, lags.clone())));
        let tunes = [self.before(width), self.after(width)].map(|it| self.matrix.tunes().mean_row(it));
        let tunes_at = |place: usize| tunes.each_ref().map(|row| row.0[place]);
        let at_best_places =
            |places: Range<usize>| tunes.each_ref().map(|row| tunes_at(row.best(places.clone())));
        let ([before, after], heard) = (rows, self.before(LAGS).len());
        let shifts: [_; SPACES] =
            std::array::from_fn(|space| shift_of_matches(&before[space][..heard], &after[space][..heard]));
        MatchInput {
            sound_distances: [NEAR_LAGS, FAR_LAGS].map(at_best_lags),
            tune_likenesses: [NEAR_LAGS, NEAR_LAGS.end..TUNE_LAGS].map(at_best_places),
            matches_lost: log_distances(shifts.map(|[lost, _]| lost)),
            matches_gained: log_distances(shifts.map(|[_, gained]| gained)),
        }
    }
}

fn distances_at(rows: &[LagRow; 2], place: usize) -> [Distances; 2] {
    rows.each_ref().map(|row| log_distances(row.each_ref().map(|space| space[place])))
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
