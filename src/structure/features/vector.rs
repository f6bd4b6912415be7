//! The feature vector of a stretch of music: a point in spaces where distance is difference.

use crate::dsp::vector::{LANES, Lanes, lane_sum, vectorised};
use crate::dsp::{Columns, mean};
use crate::spectrum::pooling::{BANDS, FLUX, Loudness, OVERALL, PITCHES};
use std::ops::Range;

/// Timbre, harmony and rhythm. In each, unrelated music lies about 1 apart.
pub(crate) const SPACES: usize = 3;
const SPACE_RANGES: [Range<usize>; SPACES] = [0..16, 16..40, 40..56];
/// The rhythm is the flux in this many parts of the stretch.
pub(crate) const SUBDIVISIONS: usize = 4;
const RHYTHM_WEIGHT: f32 = 0.6;

/// Bass, low middle, high middle, treble, overall, low flux, high flux and pitch.
pub(crate) const LEVELS: usize = 8;
pub(crate) const BASS_LEVEL: usize = 0;
pub(crate) const OVERALL_LEVEL: usize = 4;
pub(crate) const HIGH_FLUX_LEVEL: usize = 6;
/// A level is the logarithm of a cube root, so this much is one decibel.
pub(crate) const DECIBEL: f32 = std::f32::consts::LN_10 / 60.0;
const SIZE: usize = 56 + LEVELS;

/// One value for each of the [`SPACES`].
pub(crate) type Distances = [f32; SPACES];
pub(crate) type Levels = [f32; LEVELS];

/// Logarithms of loudness, so that neither gain nor equalisation changes a difference of two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FeatureVector([f32; SIZE]);

impl Default for FeatureVector {
    fn default() -> Self {
        Self([0.0; SIZE])
    }
}

impl FeatureVector {
    /// `floor` is a loudness too faint to matter.
    pub fn new(whole: &Loudness, parts: &[Loudness; SUBDIVISIONS], floor: f32) -> Self {
        let level = |loudness: &f32| (loudness + floor).ln();
        let pitches: [f32; 24] = std::array::from_fn(|class| level(&whole[PITCHES][class]));
        let harmony = pitches.chunks_exact(12).flat_map(|octave| {
            let average = mean(octave);
            octave.iter().map(move |pitch| pitch - average)
        });
        let rhythm = parts.iter().flat_map(|part| &part[FLUX]).map(|flux| RHYTHM_WEIGHT * level(flux));
        let values =
            whole[..=OVERALL].iter().map(level).chain(harmony).chain(rhythm).chain(levels(whole, floor));
        let mut vector = Self::default();
        vector.0.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        vector
    }

    /// The mean loudness of its bands, given the floor that it was made with.
    pub fn loudness(&self, floor: f32) -> f32 {
        mean(self.0[BANDS].iter().map(|level| (level.exp() - floor).max(0.0)))
    }

    /// As if it had been made with another floor. The harmony, which is relative, stays.
    pub fn refloored(mut self, old: f32, new: f32) -> Self {
        let [timbre, _, rhythm] = SPACE_RANGES;
        for (range, weight) in [(timbre, 1.0), (rhythm, RHYTHM_WEIGHT), (SIZE - LEVELS..SIZE, 1.0)] {
            for value in &mut self.0[range] {
                *value = weight * (((*value / weight).exp() - old).max(0.0) + new).ln();
            }
        }
        self
    }

    #[inline(always)]
    pub fn mean<'a>(vectors: impl IntoIterator<Item = &'a Self>) -> Self {
        let (mut sum, mut count) = ([0.0; SIZE], 0.0f32);
        for vector in vectors {
            sum.iter_mut().zip(&vector.0).for_each(|(sum, value)| *sum += value);
            count += 1.0;
        }
        let share = count.max(1.0).recip();
        sum.iter_mut().for_each(|sum| *sum *= share);
        Self(sum)
    }

    #[inline(always)]
    pub fn distances(&self, other: &Self) -> Distances {
        let [timbre, harmony, rhythm] = SPACE_RANGES;
        [self.distance(other, timbre), self.distance(other, harmony), self.distance(other, rhythm)]
    }

    #[inline(always)]
    fn distance(&self, other: &Self, space: Range<usize>) -> f32 {
        let (ours, theirs): (&[Lanes], &[Lanes]) =
            (self.0[space.clone()].as_chunks().0, other.0[space].as_chunks().0);
        let mut squares = [0.0; LANES];
        for (ours, theirs) in ours.iter().zip(theirs) {
            for lane in 0..LANES {
                squares[lane] += (ours[lane] - theirs[lane]) * (ours[lane] - theirs[lane]);
            }
        }
        lane_sum(squares).sqrt()
    }

    #[inline(always)]
    /// The pitch classes of the bass and of the treble, each against their mean.
    pub fn chromas(&self) -> [[f32; 12]; 2] {
        let [_, harmony, _] = SPACE_RANGES;
        [harmony.start, harmony.start + 12].map(|first| std::array::from_fn(|class| self.0[first + class]))
    }

    pub fn levels(&self) -> Levels {
        std::array::from_fn(|index| self.0[SIZE - LEVELS + index])
    }
}

/// Recent vectors, to measure a new one against all of them. Allocates only in [`Predecessors::new`].
pub(super) struct Predecessors<const COUNT: usize>(Columns<{ SIZE - LEVELS }, COUNT>);

impl<const COUNT: usize> Predecessors<COUNT> {
    pub fn new() -> Self {
        Self(Columns::new())
    }

    /// In each space its distance to those before it, the newest first. Then it joins them.
    pub fn push(&mut self, vector: &FeatureVector, distances: &mut [[f32; COUNT]; SPACES]) {
        vectorised(
            #[inline(always)]
            || {
                for (distances, space) in distances.iter_mut().zip(SPACE_RANGES) {
                    let squares = self.0.sums(
                        space,
                        #[inline(always)]
                        |at, value| (value - vector.0[at]) * (value - vector.0[at]),
                    );
                    for age in 0..COUNT {
                        distances[age] = squares[age].sqrt();
                    }
                }
            },
        );
        self.0.push(&vector.0);
    }
}

pub(crate) fn levels(sound: &Loudness, floor: f32) -> Levels {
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
pub(crate) fn rise<const COUNT: usize>(from: [f32; COUNT], to: [f32; COUNT]) -> [f32; COUNT] {
    std::array::from_fn(|index| to[index] - from[index])
}

/// The mean of distances, or 1 where there are none.
#[inline(always)]
pub(crate) fn mean_distances(all: impl IntoIterator<Item = Distances>) -> Distances {
    let (mut sum, mut count) = ([0.0; SPACES], 0.0);
    for distances in all {
        sum.iter_mut().zip(distances).for_each(|(sum, distance)| *sum += distance);
        count += 1.0;
    }
    if count > 0.0 { sum.map(|sum| sum / count) } else { [1.0; SPACES] }
}

#[cfg(test)]
impl FeatureVector {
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
        let (a, b) = (FeatureVector::random(1), FeatureVector::random(2));
        for (fast, space) in a.distances(&b).into_iter().zip(SPACE_RANGES) {
            let plain = space.map(|index| (a.0[index] - b.0[index]).powi(2)).sum::<f32>().sqrt();
            assert!((fast - plain).abs() < 1e-5);
        }
    }
}
