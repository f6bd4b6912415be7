//! The messages about the known track that is playing. The addresses are a public contract.

use super::messages::{OscGroup, message};
use crate::network::RecentTracks;
use rhythmoscope::recognition::{KnownTrack, TrackId};
use rhythmoscope::{Event, Position};
use rosc::OscType::Float;
use rosc::{OscMessage, OscType};
use std::sync::Arc;

/// Keeps a message within one Ethernet frame.
const LONGEST_TEXT_BYTES: usize = 1_024;

/// Sends the title, the artist and whether the track is known only when they have changed.
#[derive(Default)]
pub(super) struct TrackMessages {
    tracks: RecentTracks,
    title_and_artist: Option<[OscType; 2]>,
    is_known: Option<bool>,
}

impl TrackMessages {
    pub fn introduce(&mut self, id: TrackId, track: Arc<KnownTrack>) {
        self.tracks.insert(id, track);
    }

    pub fn messages(&mut self, event: &Event) -> Vec<(OscGroup, OscMessage)> {
        let messages = match event {
            Event::Position(position) => self.of_position(position),
            Event::Cue(cue) => {
                let cue = self.tracks.get(TrackId(cue.track)).and_then(|track| track.cues.get(cue.index));
                cue.map(|cue| message("cue", vec![text(&cue.name)])).into_iter().collect()
            }
            _ => Vec::new(),
        };
        messages.into_iter().map(|message| (OscGroup::Track, message)).collect()
    }

    /// No track is known while no music comes.
    pub fn stop(&mut self) -> Option<(OscGroup, OscMessage)> {
        self.is_known.take_if(|is_known| *is_known).map(|_| (OscGroup::Track, known(false)))
    }

    fn of_position(&mut self, position: &Position) -> Vec<OscMessage> {
        let track = position.track.and_then(|id| self.tracks.get(TrackId(id)));
        let names = track.map_or(["", ""], |track| [&track.title, &track.artist]).map(text);
        let mut messages = Vec::new();
        if self.title_and_artist.replace(names.clone()).as_ref() != Some(&names) {
            let [title, artist] = names;
            messages.extend([message("track/title", vec![title]), message("track/artist", vec![artist])]);
        }
        if self.is_known.replace(position.sure) != Some(position.sure) {
            messages.push(known(position.sure));
        }
        if let Some(track) = track {
            let position_s = position.position + (position.detected_at - position.time) * position.rate;
            let values = [position_s, track.duration_s, position.rate].map(|value| Float(value as f32));
            messages.push(message("track/position", values.into()));
        }
        messages
    }
}

fn known(is_known: bool) -> OscMessage {
    message("track/known", vec![Float(is_known.into())])
}

/// A zero byte would end the string, and the rest would be read as further arguments.
fn text(words: &str) -> OscType {
    words[..words.floor_char_boundary(LONGEST_TEXT_BYTES)].replace('\0', " ").into()
}
