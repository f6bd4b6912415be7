//! A running analysis, from the audio thread to everything else.
//!
//! A [`LiveEngine`] runs the engine on the audio thread and queues what it finds, and the [`Processor`]
//! around it answers in MIDI. The [`Session`] hands the queue's events to the network outputs first, and then,
//! on another thread, to the history. A [`Study`] runs a heavier analysis of the history
//! on a thread of its own, and so does the recogniser, once the session has been given tracks to listen for.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

pub mod export;
pub mod osc_map;
pub mod show;

mod dispatcher;
mod kit;
mod level;
mod live_engine;
mod processor;
mod queue;
mod recognition;
mod recorder;
mod session;
mod setup;
mod show_settings;
mod study;
mod watcher;

pub use level::InputLevel;
pub use live_engine::{LiveEngine, Playhead};
pub use processor::Processor;
pub use recognition::NowPlaying;
pub use session::Session;
pub use setup::{Preset, Setup};
pub use show_settings::ShowSettings;
pub use study::Study;
pub use watcher::Watch;
