//! Where the known tracks' fingerprints are looked up.

use super::fingerprint::{Fingerprint, Landmark};
use std::collections::HashMap;
use std::sync::Arc;

/// A track's number in its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrackId(pub u32);

/// The fingerprints of the known tracks. Wrong answers cost recognition, and do no other harm.
pub trait TrackIndex {
    /// Visits every landmark of every track that has this [`Landmark::key`]. Called a few thousand
    /// times for each second of sound.
    fn postings(&self, key: u32, visit: &mut dyn FnMut(TrackId, Landmark));

    /// The track's [`Fingerprint::texture`]. Called a few times for each second of sound.
    fn texture(&self, track: TrackId) -> Option<Arc<[u64]>>;
}

/// An index that lives in memory alone.
#[derive(Clone, Debug, Default)]
pub struct MemoryIndex {
    postings: HashMap<u32, Vec<(TrackId, Landmark)>>,
    textures: HashMap<TrackId, Arc<[u64]>>,
}

impl MemoryIndex {
    /// Adds a track that it does not have yet.
    pub fn add(&mut self, track: TrackId, fingerprint: Fingerprint) {
        for landmark in fingerprint.landmarks {
            self.postings.entry(landmark.key()).or_default().push((track, landmark));
        }
        self.textures.insert(track, fingerprint.texture.into());
    }
}

impl TrackIndex for MemoryIndex {
    fn postings(&self, key: u32, visit: &mut dyn FnMut(TrackId, Landmark)) {
        for &(track, landmark) in self.postings.get(&key).into_iter().flatten() {
            visit(track, landmark);
        }
    }

    fn texture(&self, track: TrackId) -> Option<Arc<[u64]>> {
        self.textures.get(&track).cloned()
    }
}
