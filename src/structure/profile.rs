//! What a stretch of music sounds like, as a point in a space where distance is difference.

use super::slice::{BANDS, FLUX, OVERALL, PITCHES, Sound};
use crate::dsp::mean;
use crate::dsp::vector::{LANES, Lanes, lane_sum};
use std::ops::Range;

/// Timbre, harmony and rhythm. In each, unrelated music lies about 1 apart.
pub(super) const ASPECTS: usize = 3;
const ASPECT_RANGES: [Range<usize>; ASPECTS] = [0..16, 16..40, 40..56];
/// The rhythm is the flux in this many parts of the stretch.
pub(super) const SUBDIVISIONS: usize = 4;
const RHYTHM_WEIGHT: f32 = 0.6;

/// Bass, low middle, high middle, treble, overall, low flux, high flux and pitch.
pub(super) const LEVELS: usize = 8;
pub(super) const BASS_LEVEL: usize = 0;
pub(super) const OVERALL_LEVEL: usize = 4;
pub(super) const HIGH_FLUX_LEVEL: usize = 6;
/// A level is the logarithm of a cube root, so this much is one decibel.
pub(super) const DECIBEL: f32 = std::f32::consts::LN_10 / 60.0;
const SIZE: usize = 56 + LEVELS;

/// One value for each of the [`ASPECTS`].
pub(super) type Distances = [f32; ASPECTS];
pub(super) type Levels = [f32; LEVELS];

/// Logarithms of loudness, so that neither gain nor equalisation changes a difference of two.
#[derive(Clone, Copy, Debug)]
pub(super) struct Profile([f32; SIZE]);

impl Default for Profile {
    fn default() -> Self {
        Self([0.0; SIZE])
    }
}

impl Profile {
    /// `floor` is a loudness too faint to matter.
    pub fn new(whole: &Sound, parts: &[Sound; SUBDIVISIONS], floor: f32) -> Self {
        let level = |loudness: &f32| (loudness + floor).ln();
        let pitches: [f32; 24] = std::array::from_fn(|class| level(&whole[PITCHES][class]));
        let harmony = pitches.chunks_exact(12).flat_map(|octave| {
            let average = mean(octave);
            octave.iter().map(move |pitch| pitch - average)
        });
        let rhythm = parts.iter().flat_map(|part| &part[FLUX]).map(|flux| RHYTHM_WEIGHT * level(flux));
        let values =
            whole[..=OVERALL].iter().map(level).chain(harmony).chain(rhythm).chain(levels(whole, floor));
        let mut profile = Self::default();
        profile.0.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        profile
    }

    /// The mean loudness of its bands, given the floor that it was made with.
    pub fn loudness(&self, floor: f32) -> f32 {
        mean(self.0[BANDS].iter().map(|level| (level.exp() - floor).max(0.0)))
    }

    /// As if it had been made with another floor. The harmony, which is relative, stays.
    pub fn refloored(mut self, old: f32, new: f32) -> Self {
        let [timbre, _, rhythm] = ASPECT_RANGES;
        for (range, weight) in [(timbre, 1.0), (rhythm, RHYTHM_WEIGHT), (SIZE - LEVELS..SIZE, 1.0)] {
            for value in &mut self.0[range] {
                *value = weight * (((*value / weight).exp() - old).max(0.0) + new).ln();
            }
        }
        self
    }

    #[inline(always)]
    pub fn mean<'a>(profiles: impl IntoIterator<Item = &'a Self>) -> Self {
        let (mut sum, mut count) = ([0.0; SIZE], 0.0f32);
        for profile in profiles {
            sum.iter_mut().zip(&profile.0).for_each(|(sum, value)| *sum += value);
            count += 1.0;
        }
        let share = count.max(1.0).recip();
        sum.iter_mut().for_each(|sum| *sum *= share);
        Self(sum)
    }

    #[inline(always)]
    pub fn distances(&self, other: &Self) -> Distances {
        let [timbre, harmony, rhythm] = ASPECT_RANGES;
        [self.distance(other, timbre), self.distance(other, harmony), self.distance(other, rhythm)]
    }

    #[inline(always)]
    fn distance(&self, other: &Self, aspect: Range<usize>) -> f32 {
        let (ours, theirs): (&[Lanes], &[Lanes]) =
            (self.0[aspect.clone()].as_chunks().0, other.0[aspect].as_chunks().0);
        let mut squares = [0.0; LANES];
        for (ours, theirs) in ours.iter().zip(theirs) {
            for lane in 0..LANES {
                squares[lane] += (ours[lane] - theirs[lane]) * (ours[lane] - theirs[lane]);
            }
        }
        lane_sum(squares).sqrt()
    }

    #[inline(always)]
    pub fn levels(&self) -> Levels {
        std::array::from_fn(|index| self.0[SIZE - LEVELS + index])
    }
}

pub(super) fn levels(sound: &Sound, floor: f32) -> Levels {
    let (bands, flux) = (&sound[BANDS], &sound[FLUX]);
    let channels = [
        &bands[..2],
        &bands[2..6],
        &bands[6..11],
        &bands[11..],
        &[sound[OVERALL]],
        &flux[..1],
        &flux[1..],
        &sound[PITCHES],
    ];
    channels.map(|channels| (mean(channels) + floor).ln())
}

/// How much each level rose.
#[inline(always)]
pub(super) fn rise(from: Levels, to: Levels) -> Levels {
    std::array::from_fn(|index| to[index] - from[index])
}

/// The mean of distances, or 1 where there are none.
#[inline(always)]
pub(super) fn mean_distances(all: impl IntoIterator<Item = Distances>) -> Distances {
    let (mut sum, mut count) = ([0.0; ASPECTS], 0.0);
    for distances in all {
        sum.iter_mut().zip(distances).for_each(|(sum, distance)| *sum += distance);
        count += 1.0;
    }
    if count > 0.0 { sum.map(|sum| sum / count) } else { [1.0; ASPECTS] }
}

#[cfg(test)]
impl Profile {
    pub fn random(seed: u64) -> Self {
        let values = rhythmoscope_synth::noise(SIZE, 1.0, seed);
        Self(std::array::from_fn(|index| values[index]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_euclidean_in_each_aspect() {
        let (a, b) = (Profile::random(1), Profile::random(2));
        for (fast, aspect) in a.distances(&b).into_iter().zip(ASPECT_RANGES) {
            let plain = aspect.map(|index| (a.0[index] - b.0[index]).powi(2)).sum::<f32>().sqrt();
            assert!((fast - plain).abs() < 1e-5);
        }
    }
}
