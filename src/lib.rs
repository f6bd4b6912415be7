//! Real-time analysis of musical rhythm and form.
//!
//! [`Engine`] turns audio into [`Event`]s on an audio thread. [`Analyzer`] runs the same engine
//! over a whole piece and returns a [`Report`]. [`segments`], [`wavelet`] and [`patterns`] study
//! an [`OnsetList`]. The cargo feature `lab` adds a module of that name, for training the networks.
//!
//! ```text
//! audio ─ spectrum ─ onset ┬ recurrence
//!                          ├ rhythmogram ┐
//!                          ├ beat ───────┴ structure
//!                          └ onset list ─ segments │ wavelet │ patterns
//! ```
//!
//! All of it is stable, and none of it touches a file or the network. The crate `rhythmoscope-formats`
//! reads audio, MIDI and onset lists, and `examples/` has a short program for each use.

mod analyzer;
mod beat;
mod clock;
mod dsp;
mod engine;
mod event;
mod grid_marker;
mod hindsight;
mod network;
mod onset;
mod onset_list;
mod recurrence;
mod report;
mod rhythmogram;
mod settings;
mod spectrum;
mod strikes;
mod structure;

#[cfg(feature = "lab")]
pub mod lab;
pub mod patterns;
#[cfg(feature = "recognition")]
pub mod recognition;
pub mod segments;
pub mod wavelet;

pub use analyzer::{Analyzer, analyze};
pub use engine::{Engine, Listener, UnsupportedSampleRate};
pub use event::{
    Beat, Change, ChangeKind, Event, Label, Onset, PassedCue, Phrase, Position, Reading, Recurrence, Role,
    SectionUpdate,
};
pub use grid_marker::GridMarker;
pub use hindsight::{Trace, look_back};
pub use onset_list::{OnsetList, Stroke};
pub use recurrence::{Curve, Peak, Peaks};
pub use report::{Grid, NamedCue, NamedPosition, Report, Section, Source, TracklistEntry};
pub use rhythmogram::{Column, Grouping, Outline};
pub use settings::{Method, Settings};
