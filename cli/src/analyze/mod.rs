//! `rhythmoscope analyze`.

mod destination;
mod dj;
mod format;
mod run;
mod sheet;
mod table;
mod tracklist;

use crate::crate_args::CrateArgs;
use crate::engine_args::EngineArgs;
use crate::output::{PlotArgs, wrong_usage};
use crate::progress::Progress;
use crate::protect::ForceArgs;
use anyhow::bail;
use dj::DjArgs;
use format::Format;
use rhythmoscope::Listener;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::dj::DjLibrary;
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::playlist::is_playlist;
use rhythmoscope_library::export::{Destination, Export, ExportFormat, ExportRequest};
use rhythmoscope_library::{AnalysisPool, Cache, Crate, CrateContents, CrateRequest, FileAnalysis};
use rhythmoscope_plots::piece::{Heard, View};
use run::{AnalyzeRun, TrackCounts};
use std::cell::Cell;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhythmoscope analyze track.flac --plot track.png
  rhythmoscope analyze ~/Music --format rekordbox -o cues.xml
  rhythmoscope analyze ~/Music --format serato --template mixing -o tagged/
  rhythmoscope analyze set.wav --crate ~/Music --format tracklist
  rhythmoscope analyze --library collection.nml -o with-cues.nml")]
pub struct Args {
    /// Audio files, playlists (M3U, M3U8, PLS), and folders to search at any depth
    #[arg(value_name = "PATH", required_unless_present = "library")]
    paths: Vec<PathBuf>,
    /// What to write [default: what --library or the extension of --output says, or else table]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file instead of stdout, or a file for each track into this folder
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write a copy of this rekordbox XML file, Traktor collection or VirtualDJ database with cues added
    /// to its tracks, or only to those under a PATH
    #[arg(long, value_name = "FILE")]
    library: Option<PathBuf>,
    #[command(flatten)]
    force: ForceArgs,
    /// Move exported cues, markers and grids this much later, or earlier if negative
    #[arg(long, value_name = "MS", allow_negative_numbers = true, value_parser = offset_ms)]
    offset_ms: Option<f64>,
    #[command(flatten)]
    plot: PlotArgs,
    /// What to draw
    #[arg(long, value_enum, default_value = "overview", requires = "plot")]
    kind: KindArg,
    /// How many files to analyse at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    known: CrateArgs,
    /// Feed the engine this many samples at a time, as a host would; the result is the same
    #[arg(long, value_name = "N")]
    block_size: Option<NonZeroUsize>,
    #[command(flatten)]
    dj: DjArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum KindArg {
    /// The sections over the rhythmogram, the novelty and the energy
    Overview,
    /// The self-similarity matrix, and the boundaries traced through its novelty
    Similarity,
    /// The recurrence curves, their gridness and their flux
    Recurrence,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let library = args.library.as_deref().map(DjLibrary::read).transpose()?;
    let format = Format::choose(args.format, library.as_ref(), args.output.as_deref())?;
    let is_batch =
        library.is_some() || !matches!(&args.paths[..], [path] if !path.is_dir() && !is_playlist(path));
    if is_batch && args.plot.plot.is_some() {
        return Err(wrong_usage("--plot draws one audio file at a time"));
    }
    if args.offset_ms.is_some() && !format.is_export() {
        return Err(wrong_usage(
            "--offset-ms moves cues and markers; table, json and jams keep the true times",
        ));
    }
    let has_crate = !args.known.crates.is_empty();
    if has_crate && !format.holds_a_tracklist() {
        return Err(wrong_usage("--crate gives a set's tracklist, as table, json, cue or tracklist"));
    } else if !has_crate && format == Format::Tracklist {
        return Err(wrong_usage("a tracklist needs the tracks that may have been played: add --crate PATH"));
    }
    let is_cached = (is_batch || args.output.is_some() || args.dj.in_place) && args.plot.plot.is_none();
    let pool = AnalysisPool {
        settings: args.engine.settings(),
        block_size: args.block_size,
        keeps_report: format.needs_report() || has_crate || args.plot.plot.is_some(),
        threads: args.jobs,
        cache: args.known.cache().filter(|_| is_cached),
        index: None,
    };
    let (store, template) = args.dj.open(format, args.output.is_some(), has_crate)?;
    let inputs = Inputs::find(&args.paths, library.as_ref());
    let destination = destination::choose(args.output.as_deref(), &args.dj, &inputs.paths, format, is_batch)?;

    let parts_tables = format == Format::Table && !matches!(destination, Destination::Folder(_));
    let (follows_another, offset_ms) = (Cell::new(false), args.offset_ms.unwrap_or(0.0));
    let write_sheet = |out: &mut Vec<u8>, analysis: &FileAnalysis, folder: Option<&Path>| {
        out.extend(follows_another.replace(parts_tables).then_some(b'\n'));
        match analysis.report.as_ref().filter(|_| has_crate && format != Format::Json) {
            Some(report) => {
                tracklist::write(format, out, &analysis.track, &report.tracklist, offset_ms / 1e3, folder)
            }
            None => sheet::write(format, out, analysis, folder),
        }
    };
    let request = ExportRequest {
        format: library.as_ref().map_or(format.of_export(&write_sheet), ExportFormat::CopyOf),
        destination,
        template,
        uses_corrections: !args.dj.no_corrections,
        offset_ms,
    };
    let Inputs { files, playlists, failures, warnings, .. } = inputs;
    let read = args.paths.iter().chain(&args.library).chain(&playlists).chain(&files).chain(args.dj.files());
    let export = Export::new(request, args.force.guard(read.chain(&args.known.crates)), &store, &pool)?;
    let has_library = library.is_some();
    export
        .check(&files, args.plot.plot.as_deref())
        .map_err(|refusal| run::with_advice(refusal, has_library))?;

    let (settings, threads, sets) = (pool.settings, args.jobs, files.clone());
    let known = args.known.open(CrateRequest { sets, settings, threads, ..args.dj.crate_request() })?;

    let progress = Progress::new("Analysing", files.len() as u64 * AnalysisPool::STEPS_PER_FILE);
    warnings.iter().for_each(|warning| progress.say(format_args!("warning: {warning}")));
    if files.is_empty() && failures.is_empty() {
        let places: Vec<_> = args.library.iter().chain(&args.paths).map(|it| it.to_string_lossy()).collect();
        bail!("{}: no audio files were found", places.join(", "));
    }
    failures.iter().for_each(|failure| progress.say(format_args!("error: {failure}")));
    let counts = TrackCounts { all: files.len(), failed: failures.len(), ..TrackCounts::default() };
    let mut run = AnalyzeRun { export, format, has_library, is_batch, progress: &progress, counts };
    match &files[..] {
        [file] if args.plot.plot.is_some() => {
            let (analysis, heard) = analyse(file, &pool, known.as_ref(), &progress, Heard::default);
            run.take(file, analysis.and_then(|analysis| plot(analysis, &heard, &pool, &args)))?
        }
        _ => {
            let work_on = |file: &Path| analyse(file, &pool, known.as_ref(), &progress, || |_| {}).0;
            pool.run_with(&files, work_on, |path, outcome| run.take(path, outcome))?
        }
    }
    run.finish()?;
    known
        .and_then(|it| it.take_warning())
        .inspect(|warning| progress.say(format_args!("warning: {warning}")));
    if let Some(failure) = pool.cache.as_ref().and_then(Cache::failure) {
        progress.say(format_args!("warning: results cannot be remembered for the next run: {failure}"));
    }
    run.sum_up(args.dj.undo)
}

/// The result, and the listener that has heard it.
fn analyse<L: Listener>(
    file: &Path,
    pool: &AnalysisPool,
    known: Option<&Arc<CrateContents>>,
    progress: &Progress,
    new_listener: impl Fn() -> L,
) -> (Result<FileAnalysis, FileError>, L) {
    let hear = |tracks: Option<Crate>| {
        let (advance, mut listener) = (|steps| progress.advance(steps), new_listener());
        let outcome = match tracks {
            Some(tracks) => pool.analyse_set(file, Box::new(tracks), &advance, &mut listener),
            None => pool.analyse(file, &advance, &mut listener),
        };
        (outcome, listener)
    };
    known.map_or_else(|| hear(None), |contents| Crate::follow(contents, |tracks| hear(Some(tracks))))
}

fn plot(
    analysis: FileAnalysis,
    heard: &Heard,
    pool: &AnalysisPool,
    args: &Args,
) -> Result<FileAnalysis, FileError> {
    let view = match args.kind {
        KindArg::Overview => View::Overview,
        KindArg::Similarity => View::Similarity,
        KindArg::Recurrence => View::Recurrence,
    };
    if let Some(report) = &analysis.report {
        args.plot.write(view.size(), || view.figure(heard, report, pool.settings))?;
    }
    Ok(analysis)
}

fn offset_ms(text: &str) -> Result<f64, String> {
    let (lowest, highest) = ExportRequest::OFFSETS_MS.into_inner();
    let number = text.parse().ok().filter(|number| ExportRequest::OFFSETS_MS.contains(number));
    number.ok_or_else(|| format!("expected a number from {lowest} to {highest}"))
}
