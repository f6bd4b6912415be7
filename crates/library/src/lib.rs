//! A DJ's tracks: their analyses, grids and cues, the user's corrections, and exports.
//!
//! This crate serves Rhythmoscope's own programs and changes with them, though what it stores does not.

pub mod export;
pub mod template;
pub mod usual_places;

mod analysis;
mod corrections;
mod cues;
mod grid;
mod index;
mod known;
mod sealed;
mod sections;
mod sources;
mod store;
mod track;
mod track_list;

pub use analysis::{AnalysisPool, Cache, FileAnalysis, Recording};
pub use corrections::Corrections;
pub use cues::{role_color, serato_tags, write_collection, write_library_copy};
pub use grid::{BeatGrid, Regrid};
pub use index::Index;
pub use known::{Crate, CrateContents, CrateRequest};
pub use sections::{CorrectedSections, SectionEdit};
pub use store::{CorrectionHistory, Store};
pub use template::{Template, TemplateFolder};
pub use track::Track;
pub use track_list::{AnalysedTrack, ListedTrack, TrackList};
