//! Every output of a run, checked before the first is written.

use super::Args;
use super::destination::Destination;
use super::dj::Dj;
use super::format::Format;
use crate::output::wrong_usage;
use crate::protect;
use rhythmoscope_app::library::Protection;
use rhythmoscope_formats::export::Library;
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::overwrite::{Output, Protected, Refusal};

/// Checks every file that the run will write.
pub fn check_outputs<'a>(
    args: &Args,
    inputs: &Inputs,
    library: Option<&Library>,
    destination: &Destination,
    format: Format,
    dj: &'a Dj,
) -> anyhow::Result<Protection<'a>> {
    let read = args
        .paths
        .iter()
        .chain(&args.library)
        .chain(&inputs.playlists)
        .chain(&inputs.files)
        .chain(dj.files());
    let protection = dj.protection(args.force.guard(read))?;
    let output = library.map_or(Output::Plain, Output::CopyOf);
    let mut results: Vec<_> =
        inputs.files.iter().filter_map(|track| Some((track, destination.file_for(track, format)?))).collect();
    results.dedup_by(|a, b| a.1 == b.1);
    let mut verdicts: Vec<_> = (results.iter())
        .map(|(track, file)| match format {
            Format::Serato => protection.check_copy(track, file),
            _ => protection.check(file, output),
        })
        .collect();
    if format == Format::Serato && verdicts.iter().any(Result::is_ok) {
        // A copy that the user has worked on fails alone, when its turn comes.
        verdicts.retain(|verdict| verdict.as_ref().is_err_and(|it| it.protected == Protected::Input));
    }
    verdicts.extend(args.plot.plot.iter().map(|plot| protection.check(plot, Output::Plain)));
    verdicts.into_iter().try_for_each(|verdict| verdict.map_err(|it| with_advice(it, library.is_some())))?;
    Ok(protection)
}

pub fn with_advice(refusal: Refusal, has_library: bool) -> anyhow::Error {
    match refusal.protected {
        Protected::Library(_) if !has_library => wrong_usage(format_args!(
            "{refusal}. To add cues to a copy of it, use --library {} -o ANOTHER_FILE; --force replaces it",
            refusal.path.display()
        )),
        _ => protect::with_advice(refusal),
    }
}
