//! What is stored of the tracks that can be recognised.

use crate::event::{Beat, Role};
use crate::recognition::{TrackId, TrackIndex};
use crate::report::Section;
use std::path::PathBuf;
use std::sync::Arc;

/// A track as the user has corrected it. Times are seconds from its start, and each list is in their order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KnownTrack {
    /// Its file.
    pub path: PathBuf,
    /// Its title.
    pub title: String,
    /// Its artist, or nothing.
    pub artist: String,
    /// Its length.
    pub duration_s: f64,
    /// Every beat of its grid.
    pub beats: Vec<Beat>,
    /// Its form.
    pub sections: Vec<Section>,
    /// The cues that the user has named.
    pub cues: Vec<KnownCue>,
}

impl KnownTrack {
    /// Where its drops land, in order: on the beat at which a peak follows music that is none.
    pub fn drops_s(&self) -> impl Iterator<Item = f64> {
        let indices = 0..self.sections.len();
        indices.filter(|&index| self.is_drop(index)).map(|index| self.on_beat_s(self.sections[index].start))
    }

    /// The roles decide, since they are what the user corrects. The first sound of all is no drop.
    pub(super) fn is_drop(&self, index: usize) -> bool {
        let (earlier, section) = (&self.sections[..index], &self.sections[index]);
        section.role.is_peak()
            && earlier.last().is_some_and(|before| !before.role.is_peak())
            && earlier.iter().any(|it| it.role != Role::Silence)
    }

    /// The beat within half a period of a time, or that time where there is none.
    pub(super) fn on_beat_s(&self, time_s: f64) -> f64 {
        let half_period_s = |beat: &Beat| beat.period_s() / 2.0;
        let nearest = self.beats.partition_point(|beat| beat.time + half_period_s(beat) < time_s);
        let beat = self.beats.get(nearest).filter(|beat| beat.time - half_period_s(beat) <= time_s);
        beat.map_or(time_s, |beat| beat.time)
    }
}

/// A place in a track that the user has named.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KnownCue {
    /// Where it is.
    pub time_s: f64,
    /// Its name.
    pub name: String,
}

/// The tracks to listen for.
pub trait KnownTracks: TrackIndex + Send {
    /// What is stored of a track. It is asked about four times a second for the one that plays.
    fn track(&self, id: TrackId) -> Option<Arc<KnownTrack>>;

    /// Takes in the tracks and corrections that have come since. Live, it is called about once a second.
    fn refresh(&mut self) {}
}
