//! Cues for DJ programs: in a new collection, in a copy of the user's, or in the tags of their files.

mod corrections;
mod cues;
mod grid;
mod library;
mod regrid;
mod rekordbox;
mod section_cues;
pub mod serato;
mod survey;
pub mod template;
mod traktor;
mod virtual_dj;
mod xml;

pub use corrections::{Corrections, Cue, PADS};
pub use grid::Grid;
pub use library::Library;
pub use regrid::Regrid;
pub use section_cues::role_color;
pub use template::Template;

use super::Track;
use crate::audio::Preamble;
use crate::{FileError, read_head, text};
use std::io::{self, Write};
use std::path::Path;

/// The playlist that a new collection holds, to import its tracks from.
const PLAYLIST_NAME: &str = "Rhythmoscope";

/// A library's root lies within so much of it.
const HEAD_BYTES: u64 = 16 << 10;

/// A program for DJs that keeps its library as XML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    /// rekordbox, by way of its XML.
    Rekordbox,
    /// Traktor, by way of NML.
    Traktor,
    /// VirtualDJ, by way of its `database.xml`.
    VirtualDj,
}

impl Program {
    /// Its name, as its maker spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rekordbox => "rekordbox",
            Self::Traktor => "Traktor",
            Self::VirtualDj => "VirtualDJ",
        }
    }

    /// The program whose library a file begins as.
    pub fn of_library(path: &Path) -> Option<Self> {
        let head = path.is_file().then(|| read_head(path, HEAD_BYTES))?.ok()?;
        // Zeros, of damage or of an encoding that we do not read, must not hide that it is the user's library.
        Self::with_root(&xml::root_element(&text::decode_xml(&head).0.replace('\0', ""))?)
    }

    /// The program whose libraries have this root element.
    fn with_root(name: &str) -> Option<Self> {
        match name {
            "DJ_PLAYLISTS" => Some(Self::Rekordbox),
            "NML" => Some(Self::Traktor),
            "VirtualDJ_Database" => Some(Self::VirtualDj),
            _ => None,
        }
    }

    /// Refuses a track that a new collection could only give a dead path.
    pub fn check_path(self, track: &Track) -> Result<(), FileError> {
        // rekordbox has URLs, which hold any byte.
        let is_text = || track.absolute_path().to_str().is_some_and(|path| !path.contains(xml::is_forbidden));
        if self == Self::Traktor && !is_text() {
            let cause = "Traktor cannot find a file whose path is not plain UTF-8 text; rename it";
            return Err(FileError::new(&track.path, cause));
        }
        Ok(())
    }

    /// Writes a new collection of tracks with their grids and cues, and a playlist of them.
    pub fn write_collection(self, out: impl Write, tracks: &[Track]) -> io::Result<()> {
        let tracks: Vec<Track> = tracks.iter().map(|track| self.on_its_clock(track)).collect();
        match self {
            Self::Rekordbox => rekordbox::write_collection(out, &tracks),
            Self::Traktor => traktor::write_collection(out, &tracks),
            Self::VirtualDj => {
                Err(io::Error::other("VirtualDJ imports no collection; add cues to a copy of its own"))
            }
        }
    }

    /// The track with the times that this program gives it. docs/dj.md has the evidence.
    fn on_its_clock(self, track: &Track) -> Track {
        let played_before_music_s = match (self, track.preamble) {
            (Self::VirtualDj, _) => 0.0,
            (Self::Rekordbox, Preamble::Mp3 { delay_s, lame_tag_is_valid: false, .. }) => delay_s,
            (_, Preamble::Mp3 { delay_s, header_s, .. }) => delay_s + header_s,
            (Self::Rekordbox, Preamble::Aac { delay_s }) => delay_s,
            (Self::Traktor, Preamble::Aac { .. }) | (_, Preamble::None) => 0.0,
        };
        track.clone().shifted(played_before_music_s)
    }
}
