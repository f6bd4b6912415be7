//! Sections as markers, cues and DJ libraries.

mod markers;
mod midi;
mod tempo;

pub use markers::{Marker, write_audacity, write_reaper};
pub use midi::write_midi;
pub use tempo::{Tempo, tempo_map};
