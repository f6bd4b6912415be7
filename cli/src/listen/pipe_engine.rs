//! The engine of `listen`, with the crate if there is one.

use rhythmoscope::recognition::{InlineFollower, KnownTrack, TrackId};
use rhythmoscope::{Engine, Event, NamedCue, NamedPosition};
use serde::Serialize;
use std::sync::Arc;
use std::time::{Duration, Instant};

const REFRESH: Duration = Duration::from_secs(1);

/// What is printed for an event.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum EventLine {
    Position(NamedPosition),
    Cue(NamedCue),
    #[serde(untagged)]
    Other(Event),
}

/// What one block has brought.
#[derive(Default)]
pub struct PipeFindings {
    pub events: Vec<Event>,
    /// The known tracks that they name.
    pub tracks: Vec<(TrackId, Arc<KnownTrack>)>,
    pub lines: Vec<EventLine>,
}

/// Recognises in step with the input, so that a file at full speed gives what `analyze` does.
pub struct PipeEngine {
    engine: Engine,
    follower: Option<InlineFollower>,
    refreshed: Instant,
}

impl PipeEngine {
    pub fn new(engine: Engine, follower: Option<InlineFollower>) -> Self {
        Self { engine, follower, refreshed: Instant::now() }
    }

    pub fn process(&mut self, channels: &[Vec<f32>]) -> PipeFindings {
        let PipeFindings { mut events, mut tracks, mut lines } = PipeFindings::default();
        let Some(follower) = &mut self.follower else {
            self.engine.process(channels, &mut |event| events.push(event));
            lines.extend(events.iter().copied().map(EventLine::Other));
            return PipeFindings { events, tracks, lines };
        };
        if self.refreshed.elapsed() >= REFRESH {
            follower.forecaster().refresh();
            self.refreshed = Instant::now();
        }
        follower.process(&mut self.engine, channels, &mut |event| events.push(event));
        for event in &events {
            match event {
                Event::Position(position) => {
                    let id = position.track.map(TrackId);
                    tracks.extend(id.and_then(|id| Some((id, follower.forecaster().track(id)?))));
                    lines.push(EventLine::Position(follower.name_position(position)));
                }
                Event::Cue(cue) => lines.extend(follower.name_cue(cue).map(EventLine::Cue)),
                _ => lines.push(EventLine::Other(*event)),
            }
        }
        PipeFindings { events, tracks, lines }
    }
}
