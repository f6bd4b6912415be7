//! From the audio thread to everything else.
//!
//! A [`Tap`] runs the engine on the audio thread and queues what it finds. The [`Session`]'s worker
//! thread drains the queue into the history and passes the events on. A [`Study`] runs a heavier
//! analysis of the history on a thread of its own.

mod descriptors;
mod kit;
mod queue;
mod session;
mod setup;
mod study;
mod tap;
mod watcher;
mod waveform;

pub use descriptors::{Descriptor, Descriptors};
pub use session::{InputLevel, Outlet, Session};
pub use setup::{MidiOutput, Preset, Setup};
pub use study::Study;
pub use tap::{Playhead, Tap};
pub use watcher::Watch;
