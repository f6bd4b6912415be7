//! The programs that keep their library as XML.

use super::{CollectionTrack, rekordbox, traktor, xml};
use crate::export::TrackSummary;
use crate::{FileError, read_head, text};
use std::io::{self, Write};
use std::path::Path;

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
    pub(super) fn with_root(name: &str) -> Option<Self> {
        match name {
            "DJ_PLAYLISTS" => Some(Self::Rekordbox),
            "NML" => Some(Self::Traktor),
            "VirtualDJ_Database" => Some(Self::VirtualDj),
            _ => None,
        }
    }

    /// Refuses a track that a new collection could only give a dead path.
    pub fn check_path(self, track: &TrackSummary) -> Result<(), FileError> {
        // rekordbox has URLs, which hold any byte.
        let is_text = || track.absolute_path().to_str().is_some_and(|path| !path.contains(xml::is_forbidden));
        if self == Self::Traktor && !is_text() {
            let cause = "Traktor cannot find a file whose path is not plain UTF-8 text; rename it";
            return Err(FileError::new(track.path, cause));
        }
        Ok(())
    }

    /// Writes a new collection of tracks with their grids and cues, and a playlist of them.
    pub fn write_collection(self, out: impl Write, tracks: &[CollectionTrack]) -> io::Result<()> {
        match self {
            Self::Rekordbox => rekordbox::write_collection(out, tracks),
            Self::Traktor => traktor::write_collection(out, tracks),
            Self::VirtualDj => {
                Err(io::Error::other("VirtualDJ imports no collection; add cues to a copy of its own"))
            }
        }
    }
}
