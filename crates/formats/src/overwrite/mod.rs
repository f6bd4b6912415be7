//! What an output may replace. Ask before the long work, and for every file that will be written.

mod database;

use crate::audio::{AudioFile, is_audio};
use crate::dj::{DjLibrary, Program};
use crate::{FileError, clicks, read_head, text};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

/// This much of a file tells its kind.
const HEAD_BYTES: u64 = 16 << 10;

/// What is about to be written. Each kind may replace its own earlier output.
#[derive(Clone, Copy)]
pub enum Output<'a> {
    /// A report, a table, markers, a new collection, a picture or a model.
    Plain,
    /// A copy of this library with cues added.
    CopyOf(&'a DjLibrary),
    /// The sound that [`crate::clicks`] writes.
    Clicks,
}

/// What the caller's record of earlier outputs says of the file that would be replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// It is as we wrote it, and can be made again.
    Ours,
    /// We wrote something else there, so this is someone's later work.
    Changed,
    /// Nothing, so its content must tell.
    Unknown,
}

/// What would be lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Protected {
    /// A file that the command reads. No force overrides this.
    #[error("this is an input, and is never written over; give the output another name")]
    Input,
    /// Audio.
    #[error("this is an audio file, and would be lost")]
    Audio,
    /// A library that [`DjLibrary::read`] takes.
    #[error("this is a {} library, and would be lost", .0.name())]
    Library(Program),
    /// The database of a DJ program, or one that may be.
    #[error("this is {0}, and would be lost")]
    Database(&'static str),
}

/// A file that must not be replaced. Displays as one line: the file and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {protected}", path.display())]
pub struct Refusal {
    /// The file.
    pub path: PathBuf,
    /// What it is.
    pub protected: Protected,
}

impl From<Refusal> for FileError {
    fn from(refusal: Refusal) -> Self {
        Self::new(&refusal.path, refusal.protected)
    }
}

/// Keeps a command from replacing its inputs, audio and DJ libraries.
#[derive(Default)]
pub struct Guard {
    inputs: HashSet<Identity>,
    is_forced: bool,
    cue_names: HashSet<String>,
}

impl Guard {
    /// A guard for a command that reads `inputs`.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self {
            inputs: inputs.into_iter().filter_map(|path| identity(path.as_ref())).collect(),
            ..Self::default()
        }
    }

    /// With force, only the inputs are protected.
    #[must_use]
    pub fn forced(self, is_forced: bool) -> Self {
        Self { is_forced, ..self }
    }

    /// In an earlier collection without a record, cues of these names are ours too, besides those that are named for a section.
    #[must_use]
    pub fn with_cue_names(self, cue_names: HashSet<String>) -> Self {
        Self { cue_names, ..self }
    }

    /// Whether `output` may be written to `path`.
    pub fn check(&self, path: &Path, output: Output) -> Result<(), Refusal> {
        self.check_known(path, output, Provenance::Unknown)
    }

    /// The same for a caller who keeps a record of its outputs.
    pub fn check_known(&self, path: &Path, output: Output, provenance: Provenance) -> Result<(), Refusal> {
        // Nothing is lost in an empty file, and a pipe or a device must not be read.
        if !fs::metadata(path).is_ok_and(|old| old.is_file() && old.len() > 0) {
            return Ok(());
        }
        let protected = match identity(path) {
            Some(identity) if self.inputs.contains(&identity) => Some(Protected::Input),
            _ if self.is_forced || provenance == Provenance::Ours => None,
            _ => self.protected_content(path, output, provenance),
        };
        protected.map_or(Ok(()), |protected| Err(Refusal { path: path.to_owned(), protected }))
    }

    /// For a library that is not known as ours, [`Output::CopyOf`] passes on the chance that its cues are ours.
    /// This settles it, once the `new` copy has been written: it must have every one of them.
    pub fn check_nothing_is_lost(&self, path: &Path, new: &Path) -> Result<(), Refusal> {
        let Some(program) = Program::of_library(path).filter(|_| !self.is_forced) else { return Ok(()) };
        let is_kept = |old: DjLibrary| {
            old.is_our_collection(&self.cue_names)
                || DjLibrary::read(new).is_ok_and(|new| old.is_part_of(&new))
        };
        match DjLibrary::read(path).is_ok_and(is_kept) {
            true => Ok(()),
            false => Err(Refusal { path: path.to_owned(), protected: Protected::Library(program) }),
        }
    }

    fn protected_content(&self, path: &Path, output: Output, provenance: Provenance) -> Option<Protected> {
        let head = read_head(path, HEAD_BYTES).unwrap_or_default();
        // Video and rarer containers are told only by opening them.
        if is_audio(path) || (!text::is_text(&head) && AudioFile::open(path).is_ok()) {
            let is_ours = matches!(output, Output::Clicks) && clicks::is_click_file(path);
            return (!is_ours).then_some(Protected::Audio);
        }
        let Some(program) = Program::of_library(path) else {
            return database::kind_of(path, &head).map(Protected::Database);
        };
        let may_be_ours = |old: DjLibrary| {
            old.is_our_collection(&self.cue_names)
                || matches!(output, Output::CopyOf(original) if old.only_adds_cues_to(original))
        };
        // One that cannot be read to its end may still be mended.
        let may_go = provenance == Provenance::Unknown && DjLibrary::read(path).is_ok_and(may_be_ours);
        (!may_go).then_some(Protected::Library(program))
    }
}

/// The same for every name of a file, links and hard links too.
#[cfg(unix)]
type Identity = (u64, u64);

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

/// Hard links differ here. Replacing one leaves the file whole under its other names.
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok()
}
