//! A running analysis, from the audio thread to everything else.
//!
//! A [`Tap`] runs the engine on the audio thread and queues what it finds, and the [`Processor`] around it
//! answers in MIDI. The [`Session`]'s worker thread drains the queue into the [`history`] and passes the
//! events on to [`osc`]. A [`Study`] runs a heavier analysis of the history on a thread of its own.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

pub mod export;
pub mod history;
pub mod osc;

mod descriptors;
mod kit;
mod midi;
mod processor;
mod queue;
mod setup;
mod study;
mod tap;
mod watcher;
mod waveform;
mod worker;

pub use descriptors::{Descriptor, Descriptors};
pub use midi::{MidiMessage, MidiPort, NOTE_OFF, NOTE_ON, Strike};
pub use processor::Processor;
pub use setup::{MidiOutput, Preset, Setup};
pub use study::Study;
pub use tap::{Playhead, Tap};
pub use watcher::Watch;
pub use worker::{InputLevel, Outlet, Session};

/// A decaying value counts as zero under this, long before it would become denormal and slow.
const TINY: f32 = 1e-20;
