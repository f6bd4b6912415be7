//! What is kept of a piece for hindsight: 2.5 kB a second.

use super::beat_sync::Observation;
use super::pooling::{POOLED_S, PooledFrame};
use crate::event::Beat;

#[derive(Default)]
pub(crate) struct Record {
    pooled_frames: Vec<PooledFrame>,
    /// Each onset's time, with the number of the pooled frame in which it was found.
    onsets: Vec<(usize, f64)>,
    /// The boundaries that Jensen's method found.
    pub rhythm_boundaries_s: Vec<f64>,
}

impl Record {
    pub fn push(&mut self, observed: &Observation) {
        let index = self.pooled_frames.len();
        self.onsets.extend(observed.onset_s.map(|time_s| (index, time_s)));
        self.pooled_frames.push(observed.pooled);
    }

    /// The observations again, with other beats. Each beat comes in the one in which `known_at` falls.
    pub fn replay(&self, beats: &[Beat], known_at: fn(&Beat) -> f64) -> impl Iterator<Item = Observation> {
        let mut beats = beats.iter().copied().peekable();
        let mut onsets = self.onsets.iter().peekable();
        self.pooled_frames.iter().enumerate().map(move |(index, &pooled)| {
            let now_s = (index + 1) as f64 * POOLED_S;
            Observation {
                now_s,
                pooled,
                beat: beats.next_if(|beat| known_at(beat) <= now_s + 1e-6),
                onset_s: onsets.next_if(|onset| onset.0 == index).map(|onset| onset.1),
                spliced: false,
            }
        })
    }
}
