//! A running analysis, from the audio thread to everything else.
//!
//! A [`Tap`] runs the engine on the audio thread and queues what it finds, and the [`Processor`] around it
//! answers in MIDI. The [`Session`]'s worker thread drains the queue into the history and passes the
//! events on to the [`network`]. A [`Study`] runs a heavier analysis of the history on a thread of its own.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

pub mod export;
pub mod network;
pub mod show;

mod descriptors;
mod kit;
mod midi;
mod processor;
mod queue;
mod setup;
mod study;
mod tap;
mod watcher;
mod worker;

pub use descriptors::{Descriptor, Descriptors};
pub use midi::{MidiMessage, MidiPort, MidiQueue, MidiSender, NOTE_OFF, NOTE_ON, Strike, midi_bytes};
pub use processor::Processor;
pub use setup::{MidiOutput, Preset, Setup};
pub use study::Study;
pub use tap::{Playhead, Tap};
pub use watcher::Watch;
pub use worker::{InputLevel, Session};

/// For `skip_serializing_if`, so that what a user has not touched is stored as it always was.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A decaying value counts as zero under this, long before it would become denormal and slow.
const TINY: f32 = 1e-20;
