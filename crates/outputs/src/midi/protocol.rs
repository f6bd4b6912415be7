//! What a kind of MIDI must do to be played.

use super::{MidiMessage, MidiSettings};
use rhythmoscope::Event;

/// Sends a message now, and says whether it went.
pub(super) type SendMidi<'a> = &'a mut dyn FnMut(MidiMessage) -> bool;

/// Turns events into messages that each have their sample. No method may allocate, lock or wait.
pub(super) trait MidiProtocol: Send {
    /// Takes an event whose times count from sample 0.
    fn hear(&mut self, event: &Event, settings: &MidiSettings);
    /// Forgets what has not begun, and ends the rest with its next messages.
    fn hush(&mut self);
    /// The analysis starts afresh.
    fn reset(&mut self) {
        self.hush();
    }
    /// Sends what goes by a steady rate, and not by events.
    fn tick(&mut self, _settings: &MidiSettings, _send: SendMidi) {}
    /// The sample of its next message, once all events up to sample `end` have been heard.
    fn next_due(&mut self, end: u64, settings: &MidiSettings) -> Option<u64>;
    /// Sends that message. Returns false if it must be tried again later.
    fn play(&mut self, settings: &MidiSettings, send: SendMidi) -> bool;
}
