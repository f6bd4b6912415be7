//! Onsets that are given, by an electronic kit, instead of detected.

use crate::event::Onset;
use crate::onset_list::OnsetList;

/// Merges strikes into onsets, one a hop at most.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Strikes {
    /// The time and velocity of a chord in the current hop.
    waiting: Option<(f64, f32)>,
    last_chord_s: Option<f64>,
}

impl Strikes {
    pub fn add(&mut self, time_s: f64, velocity: f32) {
        if let Some((_, loudest)) = &mut self.waiting {
            *loudest = loudest.max(velocity);
        } else if self.last_chord_s.is_none_or(|last_s| time_s - last_s > OnsetList::CHORD_SPREAD_S) {
            self.waiting = Some((time_s, velocity));
            self.last_chord_s = Some(time_s);
        }
    }

    /// The onset of the hop that ends at `now_s`.
    pub fn take(&mut self, now_s: f64) -> Option<Onset> {
        let (time, velocity) = self.waiting.take()?;
        Some(Onset { time, detected_at: now_s, strength: velocity, amplitude: velocity })
    }
}
