//! The figures of the editor's main screen.

mod curve;
mod recurrence;
mod rhythmogram;
mod timeline;
mod waveform;

pub use recurrence::{meters, recurrence_curve};
pub use timeline::{Timeline, section_ink, sections_panel, time_axis};
