//! A running analysis, from the audio thread to everything else.
//!
//! A [`Tap`] runs the engine on the audio thread and queues what it finds, and the [`Processor`] around it
//! answers in MIDI. The [`Session`] hands the queue's events to the network outputs and to the history.
//! A [`Study`] runs a heavier analysis of the history on a thread of its own.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

pub mod export;
pub mod osc_map;
pub mod show;

mod kit;
mod processor;
mod queue;
mod setup;
mod show_settings;
mod study;
mod tap;
mod watcher;
mod worker;

pub use processor::Processor;
pub use setup::{Preset, Setup};
pub use show_settings::ShowSettings;
pub use study::Study;
pub use tap::{Playhead, Tap};
pub use watcher::Watch;
pub use worker::{InputLevel, Session};
