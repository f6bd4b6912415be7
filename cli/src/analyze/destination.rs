//! Where the results go, settled before the long work begins.

use super::Args;
use super::format::Format;
use crate::output::wrong_usage;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::gather::Mirror;
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

pub enum Destination {
    Stdout,
    File(PathBuf),
    /// A file for each track.
    Folder(Mirror),
    /// The tracks' own tags.
    InPlace,
}

impl Destination {
    /// `paths` are the files and folders that the tracks come from.
    pub fn choose(args: &Args, paths: &[PathBuf], format: Format, is_batch: bool) -> anyhow::Result<Self> {
        let (name, needs_folder) =
            (format.name(), format == Format::Serato || (is_batch && !format.holds_many()));
        let Some(output) = &args.output else {
            return match format {
                Format::Serato if args.dj.in_place => Ok(Self::InPlace),
                Format::Serato => Err(wrong_usage(
                    "serato writes tagged copies: add -o FOLDER, or --in-place to tag the originals",
                )),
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
            return Ok(Self::Folder(Mirror::new(output.clone(), paths)));
        }

        if !Path::new(".").join(output).parent().is_some_and(Path::is_dir) {
            return Err(FileError::new(output, "its folder does not exist").into());
        }
        Ok(Self::File(output.clone()))
    }

    /// The file for a track's result, unless that is stdout.
    pub fn file_for(&self, track: &Path, format: Format) -> Option<PathBuf> {
        match self {
            Self::Stdout | Self::InPlace => None,
            Self::File(file) => Some(file.clone()),
            // The audio's extension stays: a.wav and a.mp3 may lie together, and beside the user's a.cue.
            Self::Folder(mirror) => Some(mirror.file_for(track).with_added_extension(format.extension())),
        }
    }
}
