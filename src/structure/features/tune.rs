//! The tune: which semitones above middle C stand out, whatever plays them.
//!
//! A verse that returns with more instruments keeps its tune, and not its sound.

use crate::dsp::vector::{LANES, first_of_the_best, lane_sum, products, vectorised};
use crate::dsp::{Columns, mean};
use crate::spectrum::pooling::TREBLE_SEMITONES;
use std::ops::Range;

/// A frame's tune is compared with this many before it: four minutes at 128 BPM.
pub(crate) const TUNE_LAGS: usize = 512;
/// The rows of this many frames can be read.
const KEPT_ROWS: usize = 128;
/// A semitone is measured against this many on either side.
const HALF_OCTAVE: usize = 6;
/// Loudness under this share of the mean hardly counts.
const FLOOR_RATIO: f32 = 0.1;
/// A tune that differs from the key by much less than this is like no other.
const FAINT: f32 = 0.1;
/// Likeness is summed in these fractions, so that a night's sums stay exact.
const UNITS: f32 = 1024.0;
const SIZE: usize = TREBLE_SEMITONES.next_multiple_of(LANES);

/// The logarithm of each semitone's loudness, less the mean of the octave around it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tune([f32; SIZE]);

impl Default for Tune {
    fn default() -> Self {
        Self([0.0; SIZE])
    }
}

impl Tune {
    pub fn new(loudness: &[f32; TREBLE_SEMITONES]) -> Self {
        let floor = FLOOR_RATIO * mean(loudness) + 1e-9;
        let (levels, mut tune) = (loudness.map(|loudness| (loudness + floor).ln()), Self::default());
        for (semitone, level) in levels.iter().enumerate() {
            let octave =
                semitone.saturating_sub(HALF_OCTAVE)..TREBLE_SEMITONES.min(semitone + HALF_OCTAVE + 1);
            tune.0[semitone] = level - mean(&levels[octave]);
        }
        tune
    }

    /// The key and the register of many frames.
    pub fn mean<'a>(tunes: impl Iterator<Item = &'a Self>) -> Self {
        let mut mean = Self::default();
        (1..).zip(tunes).for_each(|(count, tune)| mean.approach(tune, count));
        mean
    }

    /// Moves a mean of `count` tunes to take in the last of them.
    fn approach(&mut self, tune: &Self, count: usize) {
        let share = (count as f32).recip();
        self.0.iter_mut().zip(tune.0).for_each(|(mean, value)| *mean += share * (value - *mean));
    }

    /// How far its notes stand out.
    pub fn clarity(&self) -> f32 {
        self.dot(self).sqrt()
    }

    /// The mean height of those notes, in octaves above middle C.
    pub fn height(&self) -> f32 {
        let weights = self.0.map(|value| value.max(0.0).powi(2));
        let moment: f32 = weights.iter().enumerate().map(|(semitone, weight)| semitone as f32 * weight).sum();
        moment / (weights.iter().sum::<f32>() + 1e-6) / 12.0
    }

    /// What sets it apart from the key, at about unit length. The product of two such is their likeness.
    #[inline(always)]
    pub fn against(&self, key: &Self) -> Self {
        let apart = Self(std::array::from_fn(|semitone| self.0[semitone] - key.0[semitone]));
        let scale = (apart.dot(&apart) + FAINT * FAINT).sqrt().recip();
        Self(apart.0.map(|value| scale * value))
    }

    #[inline(always)]
    pub fn dot(&self, other: &Self) -> f32 {
        lane_sum(products(self.0.as_chunks().0, &other.0))
    }
}

/// The likeness to the tune 1, 2, 3… frames before, from −1 to 1.
pub(crate) struct TuneRow(pub [f32; TUNE_LAGS]);

impl TuneRow {
    /// The place of the best match among `places`, which must not be empty.
    pub fn best(&self, places: Range<usize>) -> usize {
        places.start
            + vectorised(
                #[inline(always)]
                || first_of_the_best(&self.0[places], |a, b| a > b),
            )
    }
}

/// The lag matrix of the tunes. Allocates only in [`TuneMatrix::new`].
pub(crate) struct TuneMatrix {
    tunes: Columns<TREBLE_SEMITONES, TUNE_LAGS>,
    /// For each frame, the sum of the rows before it.
    sums: Vec<[i32; TUNE_LAGS]>,
    key: Tune,
    closed: usize,
}

impl TuneMatrix {
    pub fn new() -> Self {
        let (tunes, sums) = (Columns::new(), vec![[0; TUNE_LAGS]; KEPT_ROWS]);
        Self { tunes, sums, key: Tune::default(), closed: 0 }
    }

    pub fn push(&mut self, tune: &Tune) {
        let (index, tunes) = (self.closed, &self.tunes);
        self.key.approach(tune, (index + 1).min(TUNE_LAGS / 2));
        let (key, mut sums) = (self.key, self.sums[index % KEPT_ROWS]);
        vectorised(
            #[inline(always)]
            || {
                let newest = tune.against(&key);
                // As `newest.dot(&earlier.against(&key))`, for all earlier tunes at once.
                let products = tunes.sums(
                    0..TREBLE_SEMITONES,
                    #[inline(always)]
                    |at, value| newest.0[at] * (value - key.0[at]),
                );
                let squares = tunes.sums(
                    0..TREBLE_SEMITONES,
                    #[inline(always)]
                    |at, value| (value - key.0[at]) * (value - key.0[at]),
                );
                for lag in 0..index.min(TUNE_LAGS) {
                    let likeness = products[lag] / (squares[lag] + FAINT * FAINT).sqrt();
                    sums[lag] = sums[lag].wrapping_add((UNITS * likeness) as i32);
                }
            },
        );
        self.tunes.push(&tune.0);
        self.closed += 1;
        self.sums[self.closed % KEPT_ROWS] = sums;
    }

    /// The mean row of recent frames. Of older ones nothing is known.
    pub fn mean_row(&self, frames: Range<usize>) -> TuneRow {
        let is_kept = frames.start + KEPT_ROWS > self.closed && !frames.is_empty();
        let share = if is_kept { (UNITS * frames.len() as f32).recip() } else { 0.0 };
        let [before, after] = [frames.start, frames.end].map(|index| &self.sums[index % KEPT_ROWS]);
        vectorised(
            #[inline(always)]
            || {
                let mut row = TuneRow([0.0; TUNE_LAGS]);
                for lag in 0..TUNE_LAGS {
                    row.0[lag] = share * after[lag].wrapping_sub(before[lag]) as f32;
                }
                row
            },
        )
    }

    pub fn reset(&mut self) {
        (self.key, self.closed) = (Tune::default(), 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn note(semitone: usize, gain: f32, slope: f32) -> Tune {
        let loudness =
            |other: usize| gain * (slope * other as f32).exp() * (1.0 + f32::from(other == semitone));
        Tune::new(&std::array::from_fn(loudness))
    }

    #[test]
    fn a_melody_is_found_again_at_its_lag_though_louder_and_brighter() {
        let (mut matrix, mut random) = (TuneMatrix::new(), fastrand::Rng::with_seed(1));
        let melody: Vec<usize> = (0..200).map(|_| random.usize(6..30)).collect();
        melody.iter().for_each(|&semitone| matrix.push(&note(semitone, 1.0, -0.01)));
        melody[..16].iter().for_each(|&semitone| matrix.push(&note(semitone, 5.0, 0.01)));
        let row = matrix.mean_row(200..216);
        assert_eq!(row.best(0..TUNE_LAGS), 199);
        assert!(row.0[199] > 0.9 && row.0[row.best(0..199)] < 0.5, "{}", row.0[199]);
    }
}
