//! The Library page: a table of a DJ's tracks, and under it the one that is open.

mod deck;
mod export_dialog;
mod export_job;
mod lanes;
mod page;
mod route;
mod scale;
mod section_band;
mod section_tools;
mod sources;
mod table;
mod template_editor;
mod tempo_range;
mod track_view;
mod widgets;

pub use deck::{DeckState, PlayTrack};
pub use page::LibraryPage;
