//! Paths and folders to files.

use crate::{FileError, InFile};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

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

/// What [`files`] found.
#[derive(Default)]
pub struct Found {
    /// Each file once, in the order of the paths, and by name within a folder.
    pub files: Vec<PathBuf>,
    /// The folders that could not be listed.
    pub failures: Vec<FileError>,
    seen: HashSet<PathBuf>,
}

/// Replaces each folder by the files at any depth in it that are `wanted`, following links.
///
/// Any other path is kept, even a missing one, so that its reader says what is wrong with it.
pub fn files(paths: &[PathBuf], wanted: impl Fn(&Path) -> bool) -> Found {
    let mut found = Found::default();
    paths.iter().for_each(|path| found.add(path, &wanted));
    found
}

/// Whether a file or folder is the system's own, by its name.
pub fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    LITTER.iter().any(|start| name.starts_with(start))
}

impl Found {
    fn add(&mut self, path: &Path, wanted: &impl Fn(&Path) -> bool) {
        // Links may lead to one file twice, or round in a circle.
        if !self.seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())) {
            return;
        }
        if !path.is_dir() {
            return self.files.push(path.to_owned());
        }
        let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = match entries.in_file(path) {
            Ok(entries) => entries,
            Err(failure) => return self.failures.push(failure),
        };
        entries.sort();
        for entry in entries.iter().filter(|entry| !is_litter(entry)) {
            // A pipe would wait for ever. A broken link is kept, to be reported.
            if entry.is_dir() || ((entry.is_file() || !entry.exists()) && wanted(entry)) {
                self.add(entry, wanted);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_give_each_wanted_file_once_in_order_without_litter() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        for name in ["b.wav", "a/z.wav", ".38 Special/a.wav", "._b.wav", ".Trashes/c.wav", "cover.jpg"] {
            fs::create_dir_all(at(name).parent().unwrap()).unwrap();
            fs::write(at(name), "").unwrap();
        }
        #[cfg(unix)]
        std::os::unix::fs::symlink(folder.path(), at("a/loop")).unwrap();

        let paths = [at("missing.txt"), folder.path().to_owned(), at("b.wav")];
        let found = files(&paths, |path| path.extension().is_some_and(|extension| extension == "wav"));
        assert_eq!(found.files, ["missing.txt", ".38 Special/a.wav", "a/z.wav", "b.wav"].map(at));
    }
}
