//! From sound to forecasts.

use super::forecast::Forecast;
use super::script::script;
use super::track::{KnownTrack, KnownTracks};
use crate::event::Event;
use crate::recognition::{Place, Recogniser, TrackId};
use crate::report::TracklistEntry;
use std::sync::Arc;

/// The track that was named last.
struct ScriptedTrack {
    id: TrackId,
    track: Arc<KnownTrack>,
    script: Vec<Event>,
}

/// Recognises tracks, and says what they are about to play. It allocates, and its tracks may read a disk.
pub struct Forecaster {
    recogniser: Recogniser,
    tracks: Box<dyn KnownTracks>,
    named: Option<ScriptedTrack>,
}

impl Forecaster {
    /// One that has heard nothing.
    pub fn new(sample_rate_hz: u32, tracks: Box<dyn KnownTracks>) -> Self {
        Self { recogniser: Recogniser::new(sample_rate_hz), tracks, named: None }
    }

    /// Listens to one block. `emit` gets each forecast, with the track that it names.
    pub fn process(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        mut emit: impl FnMut(Forecast, Option<&Arc<KnownTrack>>),
    ) {
        let Self { recogniser, tracks, named } = self;
        recogniser.process(channels, tracks.as_ref(), &mut |place| {
            *named = place.track.and_then(|id| {
                let track = tracks.track(id)?;
                let unchanged = named.take().filter(|last| last.id == id && last.track == track);
                unchanged.or_else(|| Some(ScriptedTrack { id, script: script(id, &track), track }))
            });
            match named {
                Some(named) => emit(Forecast::new(place, &named.script), Some(&named.track)),
                None => emit(Forecast::new(Place { track: None, is_sure: false, ..place }, &[]), None),
            }
        });
    }

    /// Forgets all that it has heard, and starts its clock again at a sample rate.
    pub fn restart(&mut self, sample_rate_hz: u32) {
        self.recogniser = Recogniser::new(sample_rate_hz);
    }

    /// Takes in the tracks and corrections that have come since.
    pub fn refresh(&mut self) {
        self.tracks.refresh();
    }

    /// What is stored of a track.
    pub fn track(&self, id: TrackId) -> Option<Arc<KnownTrack>> {
        self.tracks.track(id)
    }

    /// What has been played, with hindsight.
    pub(crate) fn tracklist(&self) -> Vec<TracklistEntry> {
        let appearances = self.recogniser.tracklist().into_iter();
        let entries = appearances.map(|appearance| {
            let track = appearance.track.and_then(|id| self.track(id));
            TracklistEntry {
                start: appearance.start_s,
                end: appearance.end_s,
                path: track.as_ref().map(|track| track.path.to_string_lossy().into_owned()),
                title: track.as_ref().map(|track| track.title.clone()),
                artist: track.as_ref().map(|track| track.artist.clone()),
            }
        });
        entries.collect()
    }
}
