//! Beats and bars.

use crate::event::{Beat, Onset};
use crate::report::Grid;
use crate::spectrum::Frame;

/// The pulse of a whole piece.
#[derive(Default)]
pub(crate) struct Pulse {
    pub beats: Vec<Beat>,
    pub grid: Option<Grid>,
}

/// The seat of the beat tracker in the signal path. It finds no beats yet.
pub(crate) struct BeatTracker;

impl BeatTracker {
    /// With `hindsight` it keeps a growing record, from which [`BeatTracker::pulse`] works.
    pub fn new(_hindsight: bool) -> Self {
        Self
    }

    /// Takes the frame that ends at `now_s`, and the onset found in it.
    pub fn push(&mut self, _frame: &Frame, _onset: Option<&Onset>, _now_s: f64) -> Option<Beat> {
        None
    }

    /// The beats and the grid of all that was heard, with hindsight.
    pub fn pulse(&self, _onsets: &[Onset]) -> Pulse {
        Pulse::default()
    }

    pub fn reset(&mut self) {}
}
