//! Files in (audio, playlists, MIDI, onset lists) and out (plots, markers, DJ libraries), and OSC.
//!
//! This crate serves Rhythmoscope's own programs and changes with them. The formats are stable.

pub mod audio;
pub mod clicks;
pub mod export;
pub mod onsets;
pub mod osc;
pub mod overwrite;
pub mod patterns;
pub mod playlist;
pub mod plot;
pub mod timeline;

mod error;
mod file_url;
mod head;
mod replace;
mod spreadsheet;
mod text;

pub use error::{FileError, InFile};
use head::read_head;
pub use replace::replace_file;
pub use spreadsheet::text_cell;
