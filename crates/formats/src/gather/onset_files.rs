//! From the paths that the user names to files of onsets.

use super::walk::{self, FoundFiles, Relevance};
use crate::audio::{AudioFile, is_audio};
use crate::onsets::{self, InputKind};
use std::path::{Path, PathBuf};

/// Audio, MIDI files, Praat's files and lists, as [`walk::files`] finds them.
pub fn onset_files(paths: &[PathBuf]) -> FoundFiles {
    walk::files(paths, relevance)
}

fn relevance(file: &Path) -> Relevance {
    if onsets::looks_like_input(file) {
        return Relevance::Wanted;
    }
    match onsets::likely_kind(file) {
        Some(InputKind::Audio) if AudioFile::open(file).is_err() => Relevance::Unrelated,
        Some(InputKind::Audio) if is_audio(file) => Relevance::Wanted,
        Some(InputKind::Audio) => Relevance::Doubtful,
        Some(_) if onsets::read(file, &Default::default()).is_ok() => Relevance::Doubtful,
        _ => Relevance::Unrelated,
    }
}
