//! Sections as markers, tables and annotations.

mod cue_sheet;
mod jams;
mod markers;
mod midi;
mod summary;
mod table;
mod tempo;

pub use crate::audio::print::AudioPrint;
pub use cue_sheet::{CueSheetTrack, MOST_CUE_SHEET_TRACKS, write_cue_sheet, write_cue_sheet_of};
pub use jams::write_jams;
pub use markers::{Marker, one_line, write_audacity, write_reaper};
pub use midi::write_midi;
pub use summary::TrackSummary;
pub use table::write_csv;
pub use tempo::{Tempo, tempo_map};
