//! Brings what is measured to the range that the section networks read.
//!
//! Every value is a difference of levels or the logarithm of a distance, so none depends on the gain.

use super::traits::{DRIVE, Traits};
use super::vector::{Distances, LEVELS, OVERALL_LEVEL, rise};

/// Distances under this are all the same to the ear.
pub(crate) const SAME: f32 = 0.03;
/// A rise of this much is compressed to a half.
const HALF_RISE: f32 = 0.3;

/// What a whole track sounds like: its levels against the overall one, its width and its tune.
pub(crate) type Balance = [f32; DRIVE];

pub(crate) fn log_distances(distances: Distances) -> Distances {
    distances.map(|distance| (distance + SAME).ln())
}

pub(crate) fn balance(traits: Traits) -> Balance {
    std::array::from_fn(
        |kind| if kind < LEVELS { traits[kind] - traits[OVERALL_LEVEL] } else { traits[kind] },
    )
}

/// From −1 to 1, so that music more extreme than any trained on stays in range.
pub(crate) fn compressed_rise<const COUNT: usize>(from: [f32; COUNT], to: [f32; COUNT]) -> [f32; COUNT] {
    rise(from, to).map(|rise| rise / (rise.abs() + HALF_RISE))
}
