//! The known track that is playing, for the outputs and the editor.

use parking_lot::Mutex;
use rhythmoscope::Position;
use rhythmoscope::recognition::{KnownTrack, TrackId};
use rhythmoscope_outputs::network::RecentTracks;
use std::sync::Arc;

/// A known track at the playhead.
#[derive(Clone, Debug, PartialEq)]
pub struct NowPlaying {
    /// What is stored of it.
    pub track: Arc<KnownTrack>,
    /// The playhead on the timeline.
    pub time_s: f64,
    /// The track's own second there.
    pub position_s: f64,
    /// How fast it is played, 1 as recorded.
    pub rate: f64,
    /// Whether the place is sure, so that the show follows the track and does not guess.
    pub is_sure: bool,
}

impl NowPlaying {
    pub(crate) fn new(track: Arc<KnownTrack>, position: &Position) -> Self {
        let &Position { time, position, rate, sure, .. } = position;
        Self { track, time_s: time, position_s: position, rate, is_sure: sure }
    }

    pub(crate) fn advance_to(&mut self, time_s: f64) {
        self.position_s += (time_s - self.time_s) * self.rate;
        self.time_s = time_s;
    }
}

/// The tracks that the recogniser named last, since the audio thread passes on only their numbers. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct NamedTracks(Arc<Mutex<RecentTracks>>);

impl NamedTracks {
    pub fn get(&self, id: TrackId) -> Option<Arc<KnownTrack>> {
        self.0.lock().get(id).cloned()
    }

    pub(super) fn insert(&self, id: TrackId, track: Arc<KnownTrack>) {
        self.0.lock().insert(id, track);
    }
}
