//! Where the results go, settled before the long work begins.

use super::Args;
use super::format::Format;
use crate::output::wrong_usage;
use rhythmoscope_formats::FileError;
use std::io::{self, IsTerminal};
use std::path::{self, Component, Path, PathBuf};

pub enum Destination {
    Stdout,
    File(PathBuf),
    /// A file for each track, in folders like those below `sources`.
    Folder {
        folder: PathBuf,
        sources: PathBuf,
    },
}

impl Destination {
    /// `paths` are the files and folders that the tracks come from.
    pub fn choose(args: &Args, paths: &[PathBuf], format: Format, is_batch: bool) -> anyhow::Result<Self> {
        let (name, needs_folder) = (format.name(), is_batch && !format.holds_many());
        let Some(output) = &args.output else {
            return match format {
                _ if needs_folder => {
                    Err(wrong_usage(format!("{name} is a file for each track: add -o FOLDER")))
                }
                Format::Midi if io::stdout().is_terminal() => {
                    Err(wrong_usage("midi is not text: add -o FILE"))
                }
                _ => Ok(Self::Stdout),
            };
        };
        let refusal = |cause: &str| wrong_usage(FileError::new(output, cause));
        if needs_folder || output.is_dir() || output.to_string_lossy().ends_with(path::is_separator) {
            if format.is_collection() {
                return Err(refusal(&format!("this is a folder, and {name} is one file for all tracks")));
            } else if output.is_file() {
                return Err(refusal(&format!("{name} is a file for each track, so -o takes a folder")));
            }
            return Ok(Self::Folder { folder: output.clone(), sources: common_folder(paths) });
        }

        if !Path::new(".").join(output).parent().is_some_and(Path::is_dir) {
            return Err(FileError::new(output, "its folder does not exist").into());
        }
        Ok(Self::File(output.clone()))
    }

    /// The file for a track's result, unless that is stdout.
    pub fn file_for(&self, track: &Path, format: Format) -> Option<PathBuf> {
        let (folder, sources) = match self {
            Self::Stdout => return None,
            Self::File(file) => return Some(file.clone()),
            Self::Folder { folder, sources } => (folder, sources),
        };
        let track = normalised(track);
        let names = track.strip_prefix(sources).unwrap_or(&track).components();
        let below: PathBuf = names.filter(|name| matches!(name, Component::Normal(_))).collect();
        // The audio's extension stays: a.wav and a.mp3 may lie together, and beside the user's a.cue.
        Some(folder.join(below).with_added_extension(format.extension()))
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
