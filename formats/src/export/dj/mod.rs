//! Cues for rekordbox and Traktor, in a new collection or added to a copy of the user's.

mod cues;
mod grid;
mod library;
mod rekordbox;
mod survey;
mod traktor;
mod xml;

pub use library::Library;
pub(crate) use survey::Survey;

use super::Track;
use crate::audio::Preamble;
use std::io::{self, Write};

/// The playlist that a new collection holds, to import its tracks from.
const PLAYLIST_NAME: &str = "Rhythmoscope";

/// A program for DJs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    /// rekordbox, by way of its XML.
    Rekordbox,
    /// Traktor, by way of NML.
    Traktor,
}

impl Program {
    /// Its name, as its maker spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rekordbox => "rekordbox",
            Self::Traktor => "Traktor",
        }
    }

    /// The program whose libraries have this root element.
    pub(crate) fn with_root(name: &str) -> Option<Self> {
        match name {
            "DJ_PLAYLISTS" => Some(Self::Rekordbox),
            "NML" => Some(Self::Traktor),
            _ => None,
        }
    }

    /// Writes a new collection of tracks with their grids and cues, and a playlist of them.
    pub fn write_collection(self, out: impl Write, tracks: &[Track]) -> io::Result<()> {
        let tracks: Vec<Track> = tracks.iter().map(|track| self.on_its_clock(track)).collect();
        match self {
            Self::Rekordbox => rekordbox::write_collection(out, &tracks),
            Self::Traktor => traktor::write_collection(out, &tracks),
        }
    }

    /// The track with the times that this program gives it. docs/dj.md has the evidence.
    fn on_its_clock(self, track: &Track) -> Track {
        let played_before_music_s = match (self, track.preamble) {
            (Self::Rekordbox, Preamble::Mp3 { delay_s, lame_tag_is_valid: false, .. }) => delay_s,
            (_, Preamble::Mp3 { delay_s, header_s, .. }) => delay_s + header_s,
            (Self::Rekordbox, Preamble::Aac { delay_s }) => delay_s,
            (Self::Traktor, Preamble::Aac { .. }) | (_, Preamble::None) => 0.0,
        };
        track.clone().shifted(played_before_music_s)
    }
}
