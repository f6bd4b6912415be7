//! The words behind the numbers by which events name a known track.

use rhythmoscope::recognition::{KnownTrack, TrackId};
use std::collections::VecDeque;
use std::sync::Arc;

/// An event may still be on its way while later tracks are named.
const KEPT: usize = 4;

/// The tracks that were named last.
#[derive(Default)]
pub struct RecentTracks(VecDeque<(TrackId, Arc<KnownTrack>)>);

impl RecentTracks {
    /// Adds a track, or its corrected self.
    pub fn insert(&mut self, id: TrackId, track: Arc<KnownTrack>) {
        self.0.retain(|(other, _)| *other != id);
        self.0.push_front((id, track));
        self.0.truncate(KEPT);
    }

    /// One of them.
    pub fn get(&self, id: TrackId) -> Option<&Arc<KnownTrack>> {
        self.0.iter().find(|(other, _)| *other == id).map(|(_, track)| track)
    }
}
