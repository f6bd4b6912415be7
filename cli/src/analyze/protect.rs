//! Every output of a run, checked before the first is written.

use super::Args;
use super::destination::Destination;
use super::dj::Dj;
use super::format::Format;
use crate::output::wrong_usage;
use crate::protect;
use rhythmoscope_formats::export::Library;
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::overwrite::{Output, Protected};

/// Checks every file that the run will write.
pub fn check_outputs(
    args: &Args,
    inputs: &Inputs,
    library: Option<&Library>,
    destination: &Destination,
    format: Format,
    dj: &Dj,
) -> anyhow::Result<()> {
    let read = args
        .paths
        .iter()
        .chain(&args.library)
        .chain(&inputs.playlists)
        .chain(&inputs.files)
        .chain(dj.files());
    let guard = args.force.guard(read).with_cue_names(dj.cue_names()?);
    let output = library.map_or(Output::Plain, Output::CopyOf);
    let mut results: Vec<_> =
        inputs.files.iter().filter_map(|track| Some((track, destination.file_for(track, format)?))).collect();
    results.dedup_by(|a, b| a.1 == b.1);
    for (track, file) in results {
        let output = if format == Format::Serato { dj.tagger().output(track, &file) } else { output };
        guard.check(&file, output).map_err(|refusal| match refusal.protected {
            Protected::Library(_) if args.library.is_none() => wrong_usage(format_args!(
                "{refusal}. To add cues to a copy of it, use --library {} -o ANOTHER_FILE; --force replaces it",
                file.display()
            )),
            _ => protect::with_advice(refusal),
        })?;
    }
    protect::check(&guard, args.plot.plot.as_ref(), Output::Plain)
}
