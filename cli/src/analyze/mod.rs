//! `rhythmoscope analyze`.

mod destination;
mod dj;
mod format;
mod run;
mod sheet;
mod table;

use crate::engine_args::EngineArgs;
use crate::output::{PlotArgs, wrong_usage};
use crate::progress::Progress;
use crate::protect::ForceArgs;
use anyhow::bail;
use dj::DjArgs;
use format::Format;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::dj::DjLibrary;
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::playlist::is_playlist;
use rhythmoscope_library::export::{Destination, Export, ExportFormat, ExportRequest};
use rhythmoscope_library::{Analysis, AnalysisPool, Cache};
use rhythmoscope_plots::piece::{Heard, View};
use run::{AnalyzeRun, TrackCounts};
use std::cell::Cell;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhythmoscope analyze track.flac --plot track.png
  rhythmoscope analyze ~/Music --format rekordbox -o cues.xml
  rhythmoscope analyze ~/Music --format serato --template mixing -o tagged/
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
    /// Remember results here for the next run [default: the user's cache folder]
    #[arg(long, value_name = "FOLDER")]
    cache_dir: Option<PathBuf>,
    /// Analyse everything afresh, and remember nothing
    #[arg(long)]
    no_cache: bool,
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
    let is_cached =
        !args.no_cache && (is_batch || args.output.is_some() || args.dj.in_place) && args.plot.plot.is_none();
    let pool = AnalysisPool {
        settings: args.engine.settings(),
        block_size: args.block_size,
        keeps_report: format.needs_report() || args.plot.plot.is_some(),
        threads: args.jobs,
        cache: is_cached.then(|| Cache::open(args.cache_dir.clone())).flatten(),
    };
    let (store, template) = args.dj.open(format, args.output.is_some())?;
    let inputs = Inputs::find(&args.paths, library.as_ref());
    let destination = destination::choose(args.output.as_deref(), &args.dj, &inputs.paths, format, is_batch)?;

    let parts_tables = format == Format::Table && !matches!(destination, Destination::Folder(_));
    let follows_another = Cell::new(false);
    let write_sheet = |out: &mut Vec<u8>, analysis: &Analysis, folder: Option<&Path>| {
        out.extend(follows_another.replace(parts_tables).then_some(b'\n'));
        sheet::write(format, out, analysis, folder)
    };
    let request = ExportRequest {
        format: library.as_ref().map_or(format.of_export(&write_sheet), ExportFormat::CopyOf),
        destination,
        template,
        uses_corrections: !args.dj.no_corrections,
        offset_ms: args.offset_ms.unwrap_or(0.0),
    };
    let Inputs { files, playlists, failures, warnings, .. } = inputs;
    let read = args.paths.iter().chain(&args.library).chain(&playlists).chain(&files).chain(args.dj.files());
    let export = Export::new(request, args.force.guard(read), &store, &pool)?;
    let has_library = library.is_some();
    export
        .check(&files, args.plot.plot.as_deref())
        .map_err(|refusal| run::with_advice(refusal, has_library))?;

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
            run.take(file, analyse_and_plot(file, &pool, &args, &progress))?
        }
        _ => pool.run(&files, |steps| progress.advance(steps), |path, outcome| run.take(path, outcome))?,
    }
    run.finish()?;
    if let Some(failure) = pool.cache.as_ref().and_then(Cache::failure) {
        progress.say(format_args!("warning: results cannot be remembered for the next run: {failure}"));
    }
    run.sum_up(args.dj.undo)
}

fn analyse_and_plot(
    file: &Path,
    pool: &AnalysisPool,
    args: &Args,
    progress: &Progress,
) -> Result<Analysis, FileError> {
    let view = match args.kind {
        KindArg::Overview => View::Overview,
        KindArg::Similarity => View::Similarity,
        KindArg::Recurrence => View::Recurrence,
    };
    let mut heard = Heard::default();
    let analysis = pool.analyse(file, &|steps| progress.advance(steps), &mut heard)?;
    if let Some(report) = &analysis.report {
        args.plot.write(view.size(), || view.figure(&heard, report, pool.settings))?;
    }
    Ok(analysis)
}

fn offset_ms(text: &str) -> Result<f64, String> {
    let (lowest, highest) = ExportRequest::OFFSETS_MS.into_inner();
    let number = text.parse().ok().filter(|number| ExportRequest::OFFSETS_MS.contains(number));
    number.ok_or_else(|| format!("expected a number from {lowest} to {highest}"))
}
