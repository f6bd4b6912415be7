//! What a protocol must do to be an output.

use super::ReadMap;
use rhythmoscope::Event;
use rhythmoscope::recognition::{KnownTrack, TrackId};
use std::sync::Arc;
use std::time::Instant;

/// What an output is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OutputStatus {
    /// It is switched off.
    Off,
    /// It is looking up its target, or connecting.
    Opening,
    /// It is sending to this address.
    Sending(String),
    /// It cannot deliver, for this reason.
    Failing(String),
}

/// One open target of a protocol. It lives on a thread that times its events, and only `open` and `tend`
/// may block.
pub trait Protocol: Sized + 'static {
    /// What the user sets of a target.
    type Settings: Clone + Default + PartialEq + Send;
    /// What the user calls it.
    const NAME: &str;
    /// How many targets it can have.
    const MOST_TARGETS: usize;

    /// Whether a target is switched on.
    fn is_enabled(settings: &Self::Settings) -> bool;
    /// Its offset, which alone can change without its being opened again.
    fn offset_ms(settings: &mut Self::Settings) -> &mut i16;
    /// The error is for the user.
    fn open(settings: &Self::Settings, read_map: ReadMap) -> Result<Self, String>;
    /// Takes an event that is due.
    fn send(&mut self, event: &Event);
    /// Takes the words for a track that the coming events name by its number.
    fn introduce(&mut self, _id: TrackId, _track: Arc<KnownTrack>) {}
    /// The music has stopped coming, so faders close.
    fn stop(&mut self);
    /// Does what is due. Returns when it next has something to send, if it does.
    fn tend(&mut self, is_closing: bool) -> Option<Instant>;
    /// What it is doing.
    fn status(&self) -> OutputStatus;
}
