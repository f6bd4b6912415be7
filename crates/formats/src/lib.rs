//! Files in (audio, playlists, MIDI, onset lists) and out (markers, DJ libraries, pattern models).
//!
//! ```no_run
//! use rhythmoscope_formats::audio::AudioFile;
//!
//! let report = AudioFile::open("track.flac")?.analyze(Default::default(), &mut |_| {})?;
//! println!("{} sections, {:?}", report.sections.len(), report.grid);
//! # Ok::<(), rhythmoscope_formats::FileError>(())
//! ```
//!
//! [`audio`], [`onsets`] and [`FileError`] are stable. The rest serves Rhythmoscope's own programs and
//! changes with them, though the files that it writes do not.

pub mod audio;
pub mod clicks;
pub mod dj;
pub mod export;
pub mod gather;
pub mod onsets;
pub mod overwrite;
pub mod patterns;
pub mod playlist;
pub mod replace;
pub mod versioned;

mod error;
mod file_url;
mod head;
mod shield;
mod spelling;
mod spreadsheet;
mod stderr;
mod text;

pub use error::{FileError, InFile};
pub use file_url::path_from_bytes;
use head::read_head;
pub use head::read_limited;
pub use replace::replace_file;
pub use spreadsheet::text_cell;
pub use stderr::say;
