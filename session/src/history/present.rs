//! The state of the music at the playhead, for read-outs.

use crate::history::History;
use rhythmoscope::{Beat, Change, ChangeKind, Label, Phrase};

/// Without a beat for this long, there is no pulse to show.
const BEAT_LIFE_S: f64 = 2.5;
/// An alert's flash fades over this time.
const FLASH_S: f64 = 1.5;

/// What is playing now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Present {
    /// The last beat, while there is a pulse.
    pub beat: Option<Beat>,
    /// The bar's place in its phrase, while there is a pulse.
    pub phrase: Option<Phrase>,
    /// The section's letter.
    pub label: Option<Label>,
    /// The music's intensity, from 0 to 1.
    pub energy: f32,
    /// A fresh alert, and what is left of its flash, from 1 to 0.
    pub flash: Option<(Change, f32)>,
}

impl Present {
    /// Reads it off a history.
    pub fn of(history: &History) -> Self {
        let now_s = history.now_s();
        let beat = history.beats.latest(now_s, BEAT_LIFE_S).copied();
        let bar_s = |beat: Beat| f64::from(beat.beats_per_bar) * 60.0 / f64::from(beat.bpm);
        let label = match (history.markers.at(now_s), history.section) {
            (Some(marker), _) if marker.kind == ChangeKind::Silence => None,
            (marker, section) => {
                marker.and_then(|marker| marker.label).or(section.map(|section| section.label))
            }
        };
        let flash = |alert: &Change| (*alert, 1.0 - ((now_s - alert.detected_at) / FLASH_S) as f32);
        Self {
            beat,
            phrase: beat.and_then(|beat| history.phrases.latest(now_s, 2.0 * bar_s(beat))).copied(),
            label,
            energy: history.energy.latest(now_s, 1.0).copied().unwrap_or_default(),
            flash: history
                .alerts
                .latest(now_s, 10.0)
                .map(flash)
                .filter(|(_, left)| (0.0..=1.0).contains(left)),
        }
    }
}
