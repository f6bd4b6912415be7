//! Where the results go, settled before the long work begins.

use super::dj::DjArgs;
use super::format::Format;
use crate::output::wrong_usage;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::gather::Mirror;
use rhythmoscope_library::export::Destination;
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

/// `paths` are the files and folders that the tracks come from.
pub fn choose(
    output: Option<&Path>,
    dj: &DjArgs,
    paths: &[PathBuf],
    format: Format,
    is_batch: bool,
) -> anyhow::Result<Destination> {
    let (name, needs_folder) =
        (format.name(), format == Format::Serato || (is_batch && !format.holds_many()));
    let Some(output) = output else {
        return match format {
            Format::Serato if dj.undo => Ok(Destination::Undo),
            Format::Serato if dj.in_place => Ok(Destination::InPlace),
            Format::Serato => Err(wrong_usage(
                "serato writes tagged copies: add -o FOLDER, or --in-place to tag the originals",
            )),
            _ if needs_folder => Err(wrong_usage(format!("{name} is a file for each track: add -o FOLDER"))),
            Format::Midi if io::stdout().is_terminal() => Err(wrong_usage("midi is not text: add -o FILE")),
            _ => Ok(Destination::Text),
        };
    };
    let refusal = |cause: &str| wrong_usage(FileError::new(output, cause));
    if needs_folder || output.is_dir() || output.to_string_lossy().ends_with(path::is_separator) {
        if format.is_collection() {
            return Err(refusal(&format!("this is a folder, and {name} is one file for all tracks")));
        } else if output.is_file() {
            return Err(refusal(&format!("{name} is a file for each track, so -o takes a folder")));
        }
        return Ok(Destination::Folder(Mirror::new(output.to_owned(), paths)));
    }

    if !Path::new(".").join(output).parent().is_some_and(Path::is_dir) {
        return Err(FileError::new(output, "its folder does not exist").into());
    }
    Ok(Destination::File(output.to_owned()))
}
