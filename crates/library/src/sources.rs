//! From the files, folders, playlists and DJ libraries that the user names to their tracks.

use rhythmoscope_formats::FileError;
use rhythmoscope_formats::dj::{DjLibrary, Program};
use rhythmoscope_formats::gather::Inputs;
use std::path::PathBuf;

/// What was found under some paths.
#[derive(Default)]
pub struct FoundTracks {
    pub tracks: Vec<PathBuf>,
    pub libraries: Vec<(Program, PathBuf)>,
    /// Never empty if the tracks are.
    pub problems: Vec<FileError>,
}

impl FoundTracks {
    pub fn under(paths: &[PathBuf]) -> Self {
        let (mut found, mut music) = (Self::default(), Vec::new());
        for path in paths.iter().cloned() {
            match Program::of_library(&path).map(|_| DjLibrary::read(&path)) {
                None => music.push(path),
                Some(Err(failure)) => found.problems.push(failure),
                Some(Ok(library)) => {
                    found.tracks.extend(Inputs::find(&[], Some(&library)).files);
                    found.libraries.push((library.program(), path));
                }
            }
        }
        let Inputs { files, failures, warnings, .. } = Inputs::find(&music, None);
        found.tracks.extend(files);
        found.problems.extend(failures.into_iter().chain(warnings));
        if let ([first, ..], true) = (paths, found.tracks.is_empty() && found.problems.is_empty()) {
            found.problems.push(FileError::new(first, "no audio files were found"));
        }
        found
    }
}
