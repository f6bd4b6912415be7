//! The editor. It draws a session's plots, and knows nothing of plugins or devices.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

mod canvas;
mod editor;
mod figure_view;
mod file_picker;
mod host;
mod instance;
#[cfg(feature = "library")]
pub mod library;
mod overview;
mod panels;
mod patterns;
mod segments;
mod similarity;
mod stage;
mod tab;
mod theme;
mod typing;
mod wavelet;

pub use editor::Editor;
pub use file_picker::FilePicker;
pub use host::{Host, SimpleHost};
pub use instance::{Instance, Tab, ViewSettings};
pub use panels::USUAL_RANGES_BPM;
pub use theme::{color, muted, warning};
pub use typing::{number_field, with_stable_ids};
