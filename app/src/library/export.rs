//! An export from the Library page: what it will do, doing it, and what the user does next.

use super::{Analysis, Protection, Tagged, Tagger};
use rhythmoscope::Settings;
use rhythmoscope_formats::export::{Library, Program, Template, Track, serato};
use rhythmoscope_formats::gather::Mirror;
use rhythmoscope_formats::overwrite::{Guard, Output};
use rhythmoscope_formats::{FileError, InFile};
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
    pub written: Vec<PathBuf>,
    /// Of an undoing, the files that held nothing of ours.
    pub untouched: usize,
    pub warnings: Vec<FileError>,
    pub failures: Vec<FileError>,
}

/// What an export works from.
pub(super) struct Job {
    pub tracks: Vec<PathBuf>,
    /// None of these is written over by a copy.
    pub listed: Vec<PathBuf>,
    pub folder: PathBuf,
    pub settings: Settings,
    pub template: Option<Arc<Template>>,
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

    /// `go_on` hears how many tracks are done, and may stop it.
    pub fn run(&self, job: &Job, tagger: &Tagger, go_on: impl Fn(usize) -> bool) -> Tally {
        let mut tally = Tally::default();
        let outcome = self.run_into(&mut tally, job, tagger, go_on);
        tally.failures.extend(outcome.err());
        tally
    }

    fn run_into(
        &self,
        tally: &mut Tally,
        job: &Job,
        tagger: &Tagger,
        go_on: impl Fn(usize) -> bool,
    ) -> Result<(), FileError> {
        let place = self.place_in(&job.folder).unwrap_or_default();
        let original = if let Self::CopyOf(_, original) = self { Some(original) } else { None };
        let guard = Guard::new(job.listed.iter().chain(original));
        let protection = Protection::new(tagger.store, guard, job.template.as_deref())?;
        // By the whole list, so that a track's copy has one place whichever others go with it.
        let (mirror, mut tracks) = (Mirror::new(place.clone(), &job.listed), Vec::new());
        for (done, path) in job.tracks.iter().enumerate() {
            if !go_on(done) {
                return Ok(());
            }
            let outcome = job.current(path, tagger).and_then(|analysis| match self {
                Self::SeratoInPlace => tagger.in_place(&analysis).map(Some),
                Self::SeratoUndo => tagger.undo(&analysis).map(Some),
                Self::SeratoCopies => {
                    protection.check_copy(path, &mirror.file_for(path))?;
                    tagger.copy(&analysis, &mirror.file_for(path)).map(Some)
                }
                Self::Collection(_) | Self::CopyOf(..) => {
                    if let Self::Collection(program) = self {
                        program.check_path(&analysis.track)?;
                    }
                    tracks.push(analysis.track);
                    Ok(None)
                }
            });
            outcome.transpose().into_iter().for_each(|outcome| tally.add(path, outcome));
        }
        if !tracks.is_empty() {
            tally.written = self.write_document(tracks, &place, &protection)?;
        }
        Ok(())
    }

    /// Returns the tracks that it holds.
    fn write_document(
        &self,
        mut tracks: Vec<Track>,
        file: &Path,
        protection: &Protection,
    ) -> Result<Vec<PathBuf>, FileError> {
        file.parent().map_or(Ok(()), std::fs::create_dir_all).in_file(file)?;
        if let Self::CopyOf(_, original) = self {
            let library = Library::read(original)?;
            protection
                .write_library(file, Output::CopyOf(&library), |out| library.write_with_cues(out, &tracks))?;
            let held: std::collections::HashSet<&Path> = library.paths().collect();
            tracks.retain(|track| held.contains(&*track.path));
        } else if let Self::Collection(program) = self {
            protection.write_library(file, Output::Plain, |out| program.write_collection(out, &tracks))?;
        }
        Ok(tracks.into_iter().map(|track| track.path).collect())
    }
}

impl Job {
    /// The list may show what a file held before, so each is looked at again.
    fn current(&self, path: &Path, tagger: &Tagger) -> Result<Analysis, FileError> {
        let analysis = Analysis::of(path, self.settings, tagger.cache, &mut |_| {})?;
        let corrections = tagger.store.history(&analysis.track.print)?.corrections;
        Ok(Analysis { track: analysis.track.corrected(corrections, self.template.clone()), ..analysis })
    }
}

impl Tally {
    fn add(&mut self, path: &Path, outcome: Result<Tagged, FileError>) {
        match outcome {
            Ok(Tagged::NothingToUndo) => self.untouched += 1,
            Ok(Tagged::Done | Tagged::Undone) => self.written.push(path.to_owned()),
            Ok(Tagged::DoneBut(cause)) => {
                self.written.push(path.to_owned());
                self.warnings.push(FileError::new(path, cause));
            }
            Err(failure) => self.failures.push(failure),
        }
    }
}
