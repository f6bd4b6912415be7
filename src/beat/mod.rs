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

pub(crate) use hindsight::Pulse;

use crate::event::{Beat, Onset};
use crate::network::Networks;
use crate::spectrum::Frame;
use evidence::Ear;
use filter::Filter;
use hindsight::Record;
use metronome::Metronome;

/// Announces each beat in the hop that ends just before it.
///
/// Without hindsight it allocates only in [`BeatTracker::new`].
pub(crate) struct BeatTracker {
    ear: Ear,
    filter: Filter,
    metronome: Metronome,
    record: Option<Record>,
}

impl BeatTracker {
    /// With `hindsight` it keeps a growing record, from which [`BeatTracker::pulse`] works.
    pub fn new(networks: &Networks, hindsight: bool) -> Self {
        Self {
            ear: Ear::new(networks.get("beat")),
            filter: Filter::new(),
            metronome: Metronome::new(),
            record: hindsight.then(Record::default),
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
            if let Some(record) = &mut self.record {
                record.push(&evidence);
            }
        }
        self.metronome.tick(now_s)
    }

    /// The beats and the grid of all that was heard, with hindsight.
    pub fn pulse(&self, onsets: &[Onset]) -> Pulse {
        let onsets_s: Vec<f64> = onsets.iter().map(|onset| onset.time).collect();
        self.record.as_ref().and_then(|record| hindsight::pulse(record, &onsets_s)).unwrap_or_default()
    }

    pub fn reset(&mut self) {
        self.ear.reset();
        self.filter.reset();
        self.metronome.reset();
        if let Some(record) = &mut self.record {
            record.clear();
        }
    }
}
