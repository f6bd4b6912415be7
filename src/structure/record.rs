//! What is kept of a piece for hindsight: 2.5 kB a second.

use super::slice::{SLICE_S, Slice};
use super::steps::Moment;
use crate::event::Beat;

#[derive(Default)]
pub(super) struct Record {
    slices: Vec<Slice>,
    /// Each onset's time, with the number of the slice in which it was found.
    onsets: Vec<(usize, f64)>,
    /// The boundaries that Jensen's method found.
    pub rhythm_boundaries_s: Vec<f64>,
}

impl Record {
    pub fn push(&mut self, moment: &Moment) {
        let index = self.slices.len();
        self.onsets.extend(moment.onset_s.map(|time_s| (index, time_s)));
        self.slices.push(moment.slice);
    }

    /// The moments again, with other beats. Each beat comes in the slice in which `known_at` falls.
    pub fn replay(&self, beats: &[Beat], known_at: fn(&Beat) -> f64) -> impl Iterator<Item = Moment> {
        let mut beats = beats.iter().copied().peekable();
        let mut onsets = self.onsets.iter().peekable();
        self.slices.iter().enumerate().map(move |(index, &slice)| {
            let now_s = (index + 1) as f64 * SLICE_S;
            Moment {
                now_s,
                slice,
                beat: beats.next_if(|beat| known_at(beat) <= now_s + 1e-6),
                onset_s: onsets.next_if(|onset| onset.0 == index).map(|onset| onset.1),
                spliced: false,
            }
        })
    }
}
