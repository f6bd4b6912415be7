//! Beats and bars.
//!
//! ```text
//! frames ─ features ─ evidence ┬ filter ─ metronome ─ beats as they fall
//!                              └ hindsight ────────── the grid and its beats
//! ```
//!
//! Both paths find the beat in steps of 20 ms, and then take its exact time from a `line` fitted
//! to the onsets.

mod evidence;
pub(crate) mod features;
mod filter;
mod hindsight;
mod line;
mod metre;
mod metronome;
mod periodicity;
mod tempo;

pub(crate) use hindsight::{Pulse, Step};

use crate::event::{Beat, Onset};
use crate::network::Networks;
use crate::spectrum::Frame;
use evidence::Ear;
use filter::Filter;
use hindsight::Record;
use metronome::Metronome;

/// The beats and the grid of a whole piece.
pub(crate) fn pulse(steps: impl Iterator<Item = Step>, onsets_s: &[f64]) -> Pulse {
    hindsight::pulse(&Record::new(steps.collect()), onsets_s).unwrap_or_default()
}

/// Announces each beat in the hop that ends just before it.
///
/// Allocates only in [`BeatTracker::new`].
pub(crate) struct BeatTracker {
    ear: Ear,
    filter: Filter,
    metronome: Metronome,
    step: Step,
}

impl BeatTracker {
    pub fn new(networks: &Networks) -> Self {
        Self {
            ear: Ear::new(networks.get("beat")),
            filter: Filter::new(),
            metronome: Metronome::new(),
            step: Step::default(),
        }
    }

    /// Takes the frame that ends at `now_s`, and the onset found in it.
    pub fn push(&mut self, frame: &Frame, onset: Option<&Onset>, now_s: f64) -> Option<Beat> {
        if let Some(onset) = onset {
            self.metronome.hear_onset(onset.time);
        }
        if let Some(evidence) = self.ear.push(frame) {
            let forecast = self.filter.push(&evidence, now_s);
            self.metronome.listen(&evidence, self.filter.clarity(), forecast, now_s);
            self.step = Step::pack(&evidence);
        }
        self.metronome.tick(now_s)
    }

    /// The newest evidence, which is renewed in every second hop.
    pub fn step(&self) -> Step {
        self.step
    }

    pub fn reset(&mut self) {
        self.ear.reset();
        self.filter.reset();
        self.metronome.reset();
    }
}
