//! The engine's events as other programs take them.
//!
//! [`midi`] is made on the audio thread, each message at its sample. A [`network`] target has a thread of its
//! own. Each of the two has one trait for its protocols, and both go by an [`OutputTiming`].
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

pub mod midi;
pub mod network;

mod descriptors;
mod timing;

pub use descriptors::Descriptor;
pub use timing::{OutputTiming, due_s, next_beat, period_s};

/// For `skip_serializing_if`, so that what a user has not touched is stored as it always was.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
