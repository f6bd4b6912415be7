//! What an export is asked to write, and where.

use crate::{FileAnalysis, Template};
use rhythmoscope_formats::dj::{DjLibrary, Program};
use rhythmoscope_formats::gather::Mirror;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// All that the user has chosen.
pub struct ExportRequest<'a> {
    /// What to write.
    pub format: ExportFormat<'a>,
    /// Where it goes.
    pub destination: Destination,
    /// The rules for the pads, if any.
    pub template: Option<Arc<Template>>,
    /// Without them, it is what was heard.
    pub uses_corrections: bool,
    /// Moves the grid, the cues and the sections later.
    pub offset_ms: f64,
}

/// Adds a track's part to a text. The path is the folder that the text will lie in.
pub type WriteSheet<'a> = &'a dyn Fn(&mut Vec<u8>, &FileAnalysis, Option<&Path>) -> io::Result<()>;

/// What an export writes.
#[derive(Clone, Copy)]
pub enum ExportFormat<'a> {
    /// Serato's tags, in the audio files.
    Serato,
    /// A new collection of all the tracks.
    Collection(Program),
    /// A copy of the user's library with cues added.
    CopyOf(&'a DjLibrary),
    /// One table of all their sections.
    Csv,
    /// Something for each track, such as a report or markers, and the extension of its files.
    Sheet(WriteSheet<'a>, &'static str),
}

/// Where an export goes.
pub enum Destination {
    /// To the caller, as text.
    Text,
    /// One file.
    File(PathBuf),
    /// A file for each track.
    Folder(Mirror),
    /// The tracks' own tags.
    InPlace,
    /// Out of the tracks' own tags again.
    Undo,
}

impl ExportRequest<'_> {
    /// Programs disagree by 50 ms; far more than that is a slip of the unit.
    pub const OFFSETS_MS: RangeInclusive<f64> = -10_000.0..=10_000.0;

    /// The file that takes a track's result, other than its own.
    pub(super) fn file_for(&self, track: &Path) -> Option<PathBuf> {
        match (&self.destination, self.format) {
            (Destination::File(file), _) => Some(file.clone()),
            // The audio's extension stays: a.wav and a.mp3 may lie together, and beside the user's a.cue.
            (Destination::Folder(mirror), ExportFormat::Sheet(_, extension)) => {
                Some(mirror.file_for(track).with_added_extension(extension))
            }
            (Destination::Folder(mirror), _) => Some(mirror.file_for(track)),
            _ => None,
        }
    }
}
