//! The input of a section network, put together without allocating.
//!
//! Every value is a difference of levels or the logarithm of a distance, so none depends on the gain.

use super::traits::Traits;
use super::vector::{Distances, LEVELS, OVERALL_LEVEL, rise};

/// Room for the most values that any network reads.
const MOST_VALUES: usize = 384;
/// Distances under this are all the same to the ear.
pub(crate) const SAME: f32 = 0.03;

#[derive(Clone)]
pub(crate) struct Input {
    values: [f32; MOST_VALUES],
    count: usize,
}

impl Input {
    pub fn new() -> Self {
        Self { values: [0.0; MOST_VALUES], count: 0 }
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

    /// What a whole track sounds like: its levels against the overall one, its width and its tune.
    pub fn add_balance(&mut self, traits: Traits) {
        let (levels, rest) = traits.split_at(LEVELS);
        levels.iter().for_each(|level| self.add(&[level - traits[OVERALL_LEVEL]]));
        self.add(&rest[..rest.len() - 1]);
    }

    /// Large changes are compressed, so that music more extreme than any trained on stays in range.
    pub fn add_rise<const COUNT: usize>(&mut self, from: [f32; COUNT], to: [f32; COUNT]) {
        self.add(&rise(from, to).map(|rise| rise / (rise.abs() + 0.3)));
    }
}
