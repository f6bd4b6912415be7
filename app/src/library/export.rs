//! An export from the Library page: what it will do, doing it, and what the user does next.

use super::{Store, Tagger, Templates};
use rhythmoscope_formats::export::{Library, Program, Track, serato};
use rhythmoscope_formats::gather::Mirror;
use rhythmoscope_formats::overwrite::{Guard, Output};
use rhythmoscope_formats::{FileError, InFile, replace_file};
use std::path::{Path, PathBuf};

/// What to write.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Target {
    SeratoCopies,
    SeratoInPlace,
    SeratoUndo,
    Collection(Program),
    CopyOf(Program, PathBuf),
}

/// How an export went.
#[derive(Default)]
pub(super) struct Tally {
    pub written: usize,
    pub failures: Vec<FileError>,
}

pub(super) fn count_of(tracks: usize) -> String {
    format!("{tracks} track{}", if tracks == 1 { "" } else { "s" })
}

impl Target {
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

    pub fn takes(&self, track: &Path) -> bool {
        matches!(self, Self::Collection(_) | Self::CopyOf(..)) || serato::holds_cues(track)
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

    /// No `listed` track is written over by a copy. `go_on` hears how many are done, and may stop it.
    pub fn run(
        &self,
        tracks: &[Track],
        listed: &[PathBuf],
        folder: &Path,
        tagger: Tagger,
        go_on: impl Fn(usize) -> bool,
    ) -> Tally {
        let place = self.place_in(folder).unwrap_or_default();
        let (guard, mut tally) = (Guard::new(listed), Tally::default());
        if let Self::Collection(_) | Self::CopyOf(..) = self {
            let mut tracks = tracks.to_vec();
            if let Self::Collection(program) = self {
                tracks
                    .retain(|track| program.check_path(track).map_err(|it| tally.failures.push(it)).is_ok());
            }
            // With nothing left to write, an earlier export is better left as it is.
            if !tracks.is_empty() {
                tally.add(self.write_document(&tracks, &place, tagger.store, guard));
            }
            return tally;
        }
        // By the whole list, so that a track's copy has one place whichever others go with it.
        let mirror = Mirror::new(place, listed);
        for (_, track) in tracks.iter().enumerate().take_while(|&(done, _)| go_on(done)) {
            tally.add(match self {
                Self::SeratoInPlace => tagger.in_place(track).map(|()| 1),
                Self::SeratoUndo => tagger.undo(track).map(usize::from),
                _ => {
                    let copy = mirror.file_for(&track.path);
                    let allowed =
                        guard.check(&copy, tagger.output(&track.path, &copy)).map_err(FileError::from);
                    allowed.and_then(|()| tagger.copy(track, &copy)).map(|()| 1)
                }
            });
        }
        tally
    }

    fn write_document(
        &self,
        tracks: &[Track],
        file: &Path,
        store: &Store,
        guard: Guard,
    ) -> Result<usize, FileError> {
        let template = tracks.first().and_then(|track| track.template.as_deref());
        let guard = guard.with_cue_names(Templates(store).cue_names(template)?);
        file.parent().map_or(Ok(()), std::fs::create_dir_all).in_file(file)?;
        match self {
            Self::CopyOf(_, original) => {
                let library = Library::read(original)?;
                Guard::new([original]).forced(true).check(file, Output::Plain)?;
                guard.check(file, Output::CopyOf(&library))?;
                replace_file(file, |out| library.write_with_cues(out, tracks))?;
                let held: std::collections::HashSet<&Path> = library.paths().collect();
                Ok(tracks.iter().filter(|track| held.contains(&*track.path)).count())
            }
            Self::Collection(program) => {
                guard.check(file, Output::Plain)?;
                replace_file(file, |out| program.write_collection(out, tracks)).map(|()| tracks.len())
            }
            _ => Ok(0),
        }
    }
}

impl Tally {
    fn add(&mut self, outcome: Result<usize, FileError>) {
        match outcome {
            Ok(tracks) => self.written += tracks,
            Err(failure) => self.failures.push(failure),
        }
    }
}
