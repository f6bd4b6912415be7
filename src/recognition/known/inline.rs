//! Recognition in step with the engine, where nothing is lost by waiting for it.

use super::follower::{FollowSettings, Follower};
use super::forecaster::Forecaster;
use super::track::KnownTracks;
use crate::engine::{Engine, Listener};
use crate::event::{PassedCue, Position};
use crate::recognition::TrackId;
use crate::report::{NamedCue, NamedPosition};

/// A forecaster and its follower on one thread. The events do not depend on how the audio is cut into blocks.
pub struct InlineFollower {
    forecaster: Forecaster,
    follower: Follower,
}

impl InlineFollower {
    /// For an engine of that sample rate which has heard nothing.
    pub fn new(sample_rate_hz: u32, tracks: Box<dyn KnownTracks>, settings: FollowSettings) -> Self {
        let mut follower = Follower::default();
        follower.settings = settings;
        Self { forecaster: Forecaster::new(sample_rate_hz, tracks), follower }
    }

    /// Has `engine` listen to one block, as [`Engine::process`] does.
    pub fn process(
        &mut self,
        engine: &mut Engine,
        channels: &[impl AsRef<[f32]>],
        listener: &mut impl Listener,
    ) {
        let mut rest: Vec<&[f32]> = channels.iter().map(AsRef::as_ref).collect();
        let mut piece = rest.clone();
        // Hop by hop, so that a forecast counts from the hop in which it is made.
        while let Some(length @ 1..) = rest.iter().map(|channel| channel.len()).min() {
            let length = length.min(engine.samples_left_in_hop());
            for (piece, rest) in piece.iter_mut().zip(&mut rest) {
                (*piece, *rest) = rest.split_at(length);
            }
            self.forecaster.process(&piece, |forecast, _| self.follower.expect(forecast));
            self.follower.process(engine, &piece, listener);
        }
    }

    /// Its forecaster, which has the tracks.
    pub fn forecaster(&mut self) -> &mut Forecaster {
        &mut self.forecaster
    }

    /// A position with its track's file.
    pub fn name_position(&self, position: &Position) -> NamedPosition {
        let &Position { time, detected_at, track, position, rate, sure } = position;
        let track = track.and_then(|id| self.forecaster.track(TrackId(id)));
        let path = track.map(|track| track.path.to_string_lossy().into_owned());
        NamedPosition { time, detected_at, path, position, rate, sure }
    }

    /// A cue with its name, unless it has been removed since.
    pub fn name_cue(&self, cue: &PassedCue) -> Option<NamedCue> {
        let name = self.forecaster.track(TrackId(cue.track))?.cues.get(cue.index)?.name.clone();
        Some(NamedCue { time: cue.time, detected_at: cue.detected_at, name })
    }
}
