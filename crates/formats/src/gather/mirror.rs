//! A file for each track, in folders like those that the tracks lie in.

use std::path::{self, Component, Path, PathBuf};

/// The folder of results, and the one that it stands for.
pub struct Mirror {
    folder: PathBuf,
    sources: PathBuf,
}

impl Mirror {
    /// `paths` are the files and folders that the tracks come from.
    pub fn new(folder: PathBuf, paths: &[PathBuf]) -> Self {
        Self { folder, sources: common_folder(paths) }
    }

    /// A track's place, under its own name.
    pub fn file_for(&self, track: &Path) -> PathBuf {
        let track = normalised(track);
        let names = track.strip_prefix(&self.sources).unwrap_or(&track).components();
        self.folder.join(names.filter(|name| matches!(name, Component::Normal(_))).collect::<PathBuf>())
    }
}

/// The deepest folder that holds, or is, each of `paths`.
fn common_folder(paths: &[PathBuf]) -> PathBuf {
    let folder_of = |path: &PathBuf| normalised(&if path.is_dir() { path.clone() } else { path.join("..") });
    let shared =
        |a: PathBuf, b: PathBuf| a.iter().zip(&b).take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
    paths.iter().map(folder_of).reduce(shared).unwrap_or_default()
}

/// An absolute path without `..`, by its letters alone.
fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path::absolute(path).unwrap_or_default().components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}
