//! What the engine has heard, laid out on a timeline: the host's, a file's or its own.
//!
//! The [`History`] keeps the events and the [`SectionMarkers`], which the user can edit. Nothing here has a
//! thread, a socket or a file.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

mod bars;
mod history;
mod lettering;
mod markers;
mod present;
mod series;
mod tape;
mod waveform;
mod waveform_meter;

pub use bars::{BarAnchor, Quarters};
pub use history::{History, PackedColumn};
pub use markers::{MarkerEdit, MarkerId, SectionMarker, SectionMarkers};
pub use present::Present;
pub use series::Series;
pub use tape::{Revision, TapeCopy};
pub use waveform::{WaveformCell, WaveformChunk};
pub use waveform_meter::WaveformMeter;
