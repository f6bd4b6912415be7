//! MIDI in and out of the audio thread.

mod clock;
mod controllers;
mod deadlines;
mod notes;
mod player;
mod port;
mod protocol;
mod settings;
mod voice_messages;

pub use deadlines::{MidiQueue, MidiSender};
pub use player::MidiPlayer;
pub use port::{MidiMessage, MidiPort, NOTE_OFF, NOTE_ON, Strike, midi_bytes};
pub use settings::{MidiOutput, MidiSettings};
