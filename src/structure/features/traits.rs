//! The traits by which one passage is bigger than another: its levels, its width, its tune and its drive.

use super::energy::Intensity;
use super::tune::Tune;
use super::vector::{LEVELS, levels};
use crate::spectrum::pooling::{Loudness, MID, SIDE};

pub(crate) const TRAITS: usize = LEVELS + 4;
pub(crate) const WIDTH: usize = LEVELS;
pub(crate) const TUNE_CLARITY: usize = LEVELS + 1;
pub(crate) const TUNE_HEIGHT: usize = LEVELS + 2;
pub(crate) const DRIVE: usize = LEVELS + 3;
/// These bring the stereo width and the tune to the range of the levels.
const WIDTH_GAIN: f32 = 3.0;
const TUNE_GAIN: f32 = 0.5;

/// The levels, then stereo width, the clarity and the height of the tune, and the logarithm of the drive.
pub(crate) type Traits = [f32; TRAITS];

pub(crate) fn traits(sound: &Loudness, tune: &Tune, floor: f32) -> Traits {
    let mut traits = [0.0; TRAITS];
    traits[..LEVELS].copy_from_slice(&levels(sound, floor));
    traits[WIDTH] = WIDTH_GAIN * sound[SIDE] / (sound[MID] + sound[SIDE] + f32::MIN_POSITIVE);
    traits[TUNE_CLARITY] = TUNE_GAIN * tune.clarity();
    traits[TUNE_HEIGHT] = TUNE_GAIN * tune.height();
    traits[DRIVE] = (Intensity::of(sound).drive + floor).ln();
    traits
}

/// The mean of traits, or zeros of none.
pub(crate) fn mean_traits(all: impl IntoIterator<Item = Traits>) -> Traits {
    let (mut sum, mut count) = ([0.0; TRAITS], 0.0f32);
    for traits in all {
        sum.iter_mut().zip(traits).for_each(|(sum, value)| *sum += value);
        count += 1.0;
    }
    sum.map(|sum| sum / count.max(1.0))
}

/// The highest of each trait.
pub(crate) fn most_traits(all: impl IntoIterator<Item = Traits>) -> Traits {
    let higher = |most: Traits, next: Traits| std::array::from_fn(|index| most[index].max(next[index]));
    all.into_iter().reduce(higher).unwrap_or_default()
}
