//! From the paths, the playlists and the library that the user names to audio files.

use super::walk::{self, FoundFiles, Relevance};
use crate::FileError;
use crate::audio::{AudioFile, is_audio, is_companion};
use crate::dj::DjLibrary;
use crate::playlist::{self, PlaylistEntry, is_playlist};
use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

/// So many playlists may lie one within another.
const DEEPEST_PLAYLIST: usize = 32;

/// What a run is to read.
#[derive(Default)]
pub struct Inputs {
    /// What was named, with each playlist replaced by its entries.
    pub paths: Vec<PathBuf>,
    /// The playlists that were read, those within others too.
    pub playlists: HashSet<PathBuf>,
    /// The audio files, each once.
    pub files: Vec<PathBuf>,
    /// What could not be found or listed.
    pub failures: Vec<FileError>,
    /// What was passed over.
    pub warnings: Vec<FileError>,
}

impl Inputs {
    /// With a library, its tracks under any of the `named`, or all of them if none is.
    pub fn find(named: &[PathBuf], library: Option<&DjLibrary>) -> Self {
        // The shell's `*` names the covers and the playlists too.
        let is_unmeant = |path: &Path| named.len() > 1 && (is_companion(path) || walk::is_litter(path));
        let music: HashSet<PathBuf> =
            named.iter().filter(|path| is_music(path) && !is_unmeant(path)).map(|path| real(path)).collect();
        let (mut inputs, mut is_whole) = (Self::default(), HashMap::new());
        let mut comes_with_its_folder = |playlist: &Path| {
            let folder = Path::new(".").join(playlist).with_file_name("");
            is_companion(playlist)
                && *is_whole.entry(folder).or_insert_with_key(|it| is_all_named(it, &music))
        };
        for path in named {
            if !is_playlist(path) || (named.len() > 1 && walk::is_litter(path)) {
                inputs.paths.push(path.clone());
            } else if comes_with_its_folder(path) {
                inputs.pass_over(path, &music);
            } else {
                inputs.add_entries(path, 1);
            }
        }
        if !music.is_empty() {
            // A playlist may have come along by a pattern, and must not fail the rest.
            inputs.warnings.append(&mut inputs.failures);
        }

        if let Some(library) = library {
            let within: HashSet<PathBuf> = inputs.paths.iter().map(|path| real(path)).collect();
            let is_wanted = |file: &Path| named.is_empty() || is_within(file, &within);
            let mut seen = HashSet::new();
            let files = library.paths().filter(|file| is_wanted(file) && seen.insert(*file));
            inputs.files = files.map(Path::to_owned).collect();
        } else {
            let FoundFiles { files, failures, warnings } = walk::files(&inputs.paths, relevance_as_music);
            inputs.warnings.extend(warnings);
            inputs.files = files.into_iter().filter(|file| !is_unmeant(file)).collect();
            inputs.failures.extend(failures);
        }
        inputs
    }

    fn add_entries(&mut self, playlist: &Path, depth: usize) {
        if depth > DEEPEST_PLAYLIST {
            let cause = format!("playlists may lie at most {DEEPEST_PLAYLIST} deep in one another");
            return self.failures.push(FileError::new(playlist, cause));
        }
        // Playlists may name each other.
        if !self.playlists.insert(real(playlist)) {
            return;
        }
        for entry in playlist::read(playlist).unwrap_or_else(|failure| vec![PlaylistEntry::Missing(failure)])
        {
            match entry {
                PlaylistEntry::Found(path) if is_playlist(&path) => self.add_entries(&path, depth + 1),
                PlaylistEntry::Found(path) => self.paths.push(path),
                PlaylistEntry::Missing(failure) => self.failures.push(failure),
                PlaylistEntry::Stream(warning) => self.warnings.push(warning),
            }
        }
    }

    /// Says so if that leaves out a track which is not among the `music`.
    fn pass_over(&mut self, playlist: &Path, music: &HashSet<PathBuf>) {
        self.paths.push(playlist.to_owned());
        let is_other = |entry: &_| matches!(entry, PlaylistEntry::Found(path) if !is_within(path, music));
        if playlist::read(playlist).is_ok_and(|entries| entries.iter().any(is_other)) {
            let cause = "passed over, as its whole folder was named; name it alone for its other tracks";
            self.warnings.push(FileError::new(playlist, cause));
        }
    }
}

fn relevance_as_music(file: &Path) -> Relevance {
    if is_audio(file) {
        Relevance::Wanted
    } else if AudioFile::open(file).is_ok() {
        Relevance::Doubtful
    } else {
        Relevance::Unrelated
    }
}

/// Whether there is music in a folder, and all of it is among the `music` named, as by `*`.
fn is_all_named(folder: &Path, music: &HashSet<PathBuf>) -> bool {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut beside =
        visible.map(|entry| entry.path()).filter(|path| is_music(path) && !walk::is_litter(path)).peekable();
    !music.is_empty() && beside.peek().is_some() && beside.all(|path| music.contains(&real(&path)))
}

fn is_music(path: &Path) -> bool {
    path.is_dir() || (path.is_file() && is_audio(path))
}

fn is_within(file: &Path, places: &HashSet<PathBuf>) -> bool {
    real(file).ancestors().any(|place| places.contains(place))
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_default()
}
