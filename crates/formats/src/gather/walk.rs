//! Paths and folders to files.

use crate::audio::is_companion;
use crate::{FileError, InFile};
use std::collections::HashSet;
use std::fs::{self, DirEntry, FileType};
use std::path::{Path, PathBuf};

/// So many folders may lie one within another, below one that is named.
const DEEPEST_FOLDER: usize = 100;
/// How the names begin of what systems and file servers leave among the user's files. Not every
/// name with a leading dot is such litter: bands and albums have them too.
const LITTER: [&str; 13] = [
    "._",
    ".AppleDouble",
    ".DocumentRevisions-",
    ".Spotlight-",
    ".TemporaryItems",
    ".Trash",
    ".fseventsd",
    ".git",
    crate::replace::TEMPORARY_PREFIX,
    "$RECYCLE.BIN",
    "@eaDir",
    "System Volume Information",
    "__MACOSX",
];

/// What a file in a folder is to a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relevance {
    /// It is to be read.
    Wanted,
    /// It would be read if named, but may be something else, such as an archive. The user is told.
    Doubtful,
    /// It is passed over without a word.
    Unrelated,
}

/// What [`files`] found.
#[derive(Default)]
pub struct FoundFiles {
    /// Each file once, in the order of the paths, and by name within a folder.
    pub files: Vec<PathBuf>,
    /// The folders that could not be listed, and the links that lead nowhere.
    pub failures: Vec<FileError>,
    /// What was passed over, and may be missed.
    pub warnings: Vec<FileError>,
}

/// Replaces each folder by the files in it and in its folders that are wanted, following links.
///
/// Any other path is kept, even a missing one, so that its reader says what is wrong with it.
pub fn files(paths: &[PathBuf], relevance: fn(&Path) -> Relevance) -> FoundFiles {
    let mut walk = Walk { relevance, seen: HashSet::new(), found: FoundFiles::default() };
    for path in paths {
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.clone());
        if path.is_dir() { walk.add_folder(path, &real, 0) } else { walk.add_file(path, real) }
    }
    walk.found
}

/// Whether a file or folder is the system's own, by its name.
pub fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    LITTER.iter().any(|start| name.starts_with(start))
}

struct Walk {
    relevance: fn(&Path) -> Relevance,
    /// By their real paths, since links may lead to one file twice, or round in a circle.
    seen: HashSet<PathBuf>,
    found: FoundFiles,
}

impl Walk {
    fn add_file(&mut self, path: &Path, real: PathBuf) {
        if self.seen.insert(real) {
            self.found.files.push(path.to_owned());
        }
    }

    fn add_folder(&mut self, folder: &Path, real: &Path, depth: usize) {
        if depth > DEEPEST_FOLDER {
            let cause = format!("folders may lie at most {DEEPEST_FOLDER} deep in one another");
            return self.found.failures.push(FileError::new(folder, cause));
        }
        if !self.seen.insert(real.to_owned()) {
            return;
        }
        let mut entries: Vec<DirEntry> =
            match fs::read_dir(folder).and_then(Iterator::collect).in_file(folder) {
                Ok(entries) => entries,
                Err(failure) => return self.found.failures.push(failure),
            };
        if entries.is_empty() && folder.is_symlink() {
            self.found.warnings.push(unplugged(folder, "an empty folder"));
        }
        entries.sort_by_cached_key(DirEntry::file_name);
        for entry in entries {
            let path = entry.path();
            match entry.file_type() {
                _ if is_litter(&path) => {}
                Ok(kind) if !kind.is_symlink() => {
                    self.add_entry(&path, kind, real.join(entry.file_name()), depth + 1)
                }
                _ => match fs::metadata(&path).ok().zip(fs::canonicalize(&path).ok()) {
                    Some((target, real)) => self.add_entry(&path, target.file_type(), real, depth + 1),
                    None => self.found.failures.push(unplugged(&path, "which is not there")),
                },
            }
        }
    }

    fn add_entry(&mut self, path: &Path, kind: FileType, real: PathBuf, depth: usize) {
        if kind.is_dir() {
            return self.add_folder(path, &real, depth);
        }
        // A pipe would wait for ever.
        if !kind.is_file() || is_companion(path) {
            return;
        }
        match (self.relevance)(path) {
            Relevance::Wanted => self.add_file(path, real),
            Relevance::Doubtful => {
                let cause = "passed over, as its kind is in doubt; name it to have it read";
                self.found.warnings.push(FileError::new(path, cause));
            }
            Relevance::Unrelated => {}
        }
    }
}

fn unplugged(link: &Path, remark: &str) -> FileError {
    let target = fs::read_link(link).unwrap_or_default();
    FileError::new(link, format!("it leads to {}, {remark}; is its drive plugged in?", target.display()))
}
