//! The input of a section network, put together without allocating.
//!
//! Every value is a difference of levels or the logarithm of a distance, so none depends on the gain.

use super::vector::{Distances, Levels, rise};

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

    /// Large changes are compressed, so that music more extreme than any trained on stays in range.
    pub fn add_rise(&mut self, from: Levels, to: Levels) {
        self.add(&rise(from, to).map(|rise| rise / (rise.abs() + 0.3)));
    }
}
