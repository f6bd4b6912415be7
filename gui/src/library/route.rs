//! The ways into a DJ program: what each will do, and what the user does next.

use super::widgets::count_of;
use rhythmoscope_formats::dj::{Program, serato};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Route {
    SeratoCopies,
    SeratoInPlace,
    SeratoUndo,
    Collection(Program),
    CopyOf(Program, PathBuf),
}

impl Route {
    pub fn title(&self) -> String {
        match self {
            Self::SeratoCopies => "Serato or Mixxx: tagged copies".to_owned(),
            Self::SeratoInPlace => "Serato or Mixxx: tag my own files".to_owned(),
            Self::SeratoUndo => "Serato or Mixxx: undo the tagging of my own files".to_owned(),
            Self::Collection(program) => format!("{}: new tracks", program.name()),
            Self::CopyOf(program, path) => {
                format!("{}: a copy of {} with cues", program.name(), path.display())
            }
        }
    }

    /// The file or folder that it writes in the folder of exports, unless it changes the tracks themselves.
    pub fn place_in(&self, folder: &Path) -> Option<PathBuf> {
        match self {
            Self::SeratoInPlace | Self::SeratoUndo => None,
            Self::SeratoCopies => Some(folder.join("Serato")),
            Self::Collection(Program::Traktor) => Some(folder.join("cues.nml")),
            Self::Collection(_) => Some(folder.join("cues.xml")),
            Self::CopyOf(program, path) => {
                Some(folder.join(format!("{} with cues", program.name())).join(path.file_name()?))
            }
        }
    }

    pub fn writes_one_file(&self) -> bool {
        matches!(self, Self::Collection(_) | Self::CopyOf(..))
    }

    pub fn takes(&self, track: &Path) -> bool {
        self.writes_one_file() || serato::holds_cues(track)
    }

    /// What will happen to so many tracks.
    pub fn plan(&self, tracks: usize) -> String {
        let tracks = count_of(tracks);
        match self {
            Self::SeratoCopies => format!(
                "Copies of {tracks} are written, with the grid and the pads in their tags. Your own files stay as they are."
            ),
            Self::SeratoInPlace => format!(
                "Your own files of {tracks} are changed: each gets cues on its free pads, and a grid if it has none or you corrected it here. \
                 Each is checked before it is replaced, and this can be undone. Quit your DJ program first."
            ),
            Self::SeratoUndo => format!(
                "Your own files of {tracks} lose the cues and grids that Rhythmoscope added. Those that you have made or changed since stay."
            ),
            Self::Collection(program) => format!(
                "One file for {} is written, with the grids and cues of {tracks} and a playlist of them.",
                program.name()
            ),
            Self::CopyOf(program, _) => format!(
                "A copy of your {} library is written, with cues added to those of the {tracks} that it holds. Its own cues, grids and playlists stay, and so does the library itself.",
                program.name()
            ),
        }
    }

    /// How to get the result into the program.
    pub fn advice(&self) -> &'static str {
        match self {
            Self::SeratoCopies => {
                "In Serato, drag the folder onto a crate. In Mixxx, add it under Preferences > Library. The cues show when a track is loaded."
            }
            Self::SeratoInPlace | Self::SeratoUndo => {
                "Serato reads the tags when a track is loaded, or at once with Files > Rescan ID3 Tags. In Mixxx, select the tracks, right-click and choose Metadata > Import From File Tags."
            }
            Self::Collection(Program::Rekordbox) | Self::CopyOf(Program::Rekordbox, _) => {
                "In rekordbox, set the Imported Library of rekordbox xml to this file, under Preferences > Advanced. Open rekordbox xml in the sidebar, select the tracks, right-click and choose Import To Collection."
            }
            Self::Collection(_) => {
                "In Traktor, right-click Playlists, choose Import Playlist and pick this file."
            }
            Self::CopyOf(..) => {
                "Quit the program, move its own file of this name to a safe place, and put the copy where that was."
            }
        }
    }
}
