//! Refuses outputs that would take the place of the user's work.

use super::Args;
use super::destination::Destination;
use super::format::Format;
use super::inputs::Inputs;
use crate::output::wrong_usage;
use rhythmoscope_formats::export::Library;
use rhythmoscope_formats::overwrite::{Guard, Output, Protected, Refusal};

/// Checks every file that the run will write.
pub fn check_outputs(
    args: &Args,
    inputs: &Inputs,
    library: Option<&Library>,
    destination: &Destination,
    format: Format,
) -> anyhow::Result<()> {
    let read = args.paths.iter().chain(&args.library).chain(&inputs.playlists).chain(&inputs.files);
    let guard = Guard::new(read).forced(args.force);
    let output = library.map_or(Output::Plain, Output::CopyOf);
    let mut results: Vec<_> =
        inputs.files.iter().filter_map(|track| destination.file_for(track, format)).collect();
    results.dedup();
    let outputs = results
        .iter()
        .map(|file| (file, output))
        .chain(args.plot.plot.iter().map(|file| (file, Output::Plain)));
    for (file, output) in outputs {
        guard.check(file, output).map_err(|refusal| wrong_usage(with_advice(&refusal, args)))?;
    }
    Ok(())
}

fn with_advice(refusal: &Refusal, args: &Args) -> String {
    match refusal.protected {
        Protected::Input => refusal.to_string(),
        Protected::Library(_) if args.library.is_none() => format!(
            "{refusal}. To add cues to a copy of it, use --library {} -o ANOTHER_FILE; --force replaces it",
            refusal.path.display()
        ),
        _ => format!("{refusal}. Give the output another name; --force replaces it"),
    }
}
