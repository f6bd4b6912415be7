//! The state of the music at the playhead, for read-outs.

use crate::History;
use rhythmoscope::{Beat, Change, ChangeKind, Label, Phrase, Role};

/// Without a beat for this long, there is no pulse to show.
const BEAT_LIFE_S: f64 = 2.5;
/// An alert is fresh for this long.
const FRESH_S: f64 = 1.5;

/// A countdown is shown when it is more likely right than wrong.
const BELIEVABLE: f32 = 0.5;
const LONGEST_WARNING_S: f64 = 8.0;
/// The playhead is reported less often than events are.
const HEARD_SLACK_S: f64 = 0.1;

/// What is playing now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Present {
    /// The last beat, while there is a pulse.
    pub beat: Option<Beat>,
    /// The bar's place in its phrase, while there is a pulse.
    pub phrase: Option<Phrase>,
    /// The section's letter.
    pub label: Option<Label>,
    /// What the section is.
    pub role: Option<Role>,
    /// The time until a drop that has been called.
    pub drop_in_s: Option<f64>,
    /// The music's intensity, from 0 to 1.
    pub energy: f32,
    /// A fresh alert.
    pub alert: Option<Change>,
}

impl Present {
    /// The bars until the next section, where that is worth believing.
    pub fn countdown(&self) -> Option<u16> {
        self.phrase.filter(|phrase| phrase.confidence >= BELIEVABLE).map(|phrase| phrase.bars_left)
    }

    /// Reads it off a history.
    pub fn of(history: &History) -> Self {
        let now_s = history.now_s();
        let beat = history.beats.latest(now_s, BEAT_LIFE_S).copied();
        let bar_s = |beat: Beat| f64::from(beat.beats_per_bar) * 60.0 / f64::from(beat.bpm);
        let (label, role) = match (history.markers.at(now_s), history.section) {
            (Some(marker), _) if marker.kind == ChangeKind::Silence => (None, None),
            // A known track that is joined midway brings its section, and no marker.
            (_, Some(section)) if section.known => (Some(section.label), Some(section.role)),
            (Some(marker), _) if marker.label.is_some() => (marker.label, marker.role),
            (_, section) => section.map(|section| (section.label, section.role)).unzip(),
        };
        let is_standing = |(_, warning): &(f64, &Change)| warning.detected_at <= now_s + HEARD_SLACK_S;
        let warning = history.warnings.within([now_s, now_s + LONGEST_WARNING_S]).find(is_standing);
        Self {
            beat,
            phrase: beat.and_then(|beat| history.phrases.latest(now_s, 2.0 * bar_s(beat))).copied(),
            label,
            role,
            drop_in_s: warning.map(|(time_s, _)| time_s - now_s),
            energy: history.energy.latest(now_s, 1.0).copied().unwrap_or_default(),
            alert: history.alerts.latest(now_s, 10.0).copied().filter(|it| now_s - it.detected_at <= FRESH_S),
        }
    }
}
