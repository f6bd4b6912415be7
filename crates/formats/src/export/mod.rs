//! Sections as markers, cues and DJ libraries.

mod cue_sheet;
mod dj;
mod jams;
mod markers;
mod midi;
mod table;
mod tempo;
mod track;

pub use crate::audio::print::AudioPrint;
pub use cue_sheet::{MOST_CUE_SHEET_TRACKS, name_in_cue_sheet, write_cue_sheet};
pub use dj::{
    Corrections, Cue, Grid, Library, PADS, Program, Regrid, Template, role_color, serato, template,
};
pub use jams::write_jams;
pub use markers::{Marker, write_audacity, write_reaper};
pub use midi::write_midi;
pub use table::write_csv;
pub use tempo::{Tempo, tempo_map};
pub use track::Track;
