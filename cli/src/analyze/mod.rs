//! `rhythmoscope analyze`.

mod batch;
mod destination;
mod dj;
mod format;
mod protect;
mod table;
mod writer;

use crate::engine_args::EngineArgs;
use crate::output::{PlotArgs, wrong_usage};
use crate::progress::Progress;
use crate::protect::ForceArgs;
use anyhow::bail;
use batch::Job;
use destination::Destination;
use dj::DjArgs;
use format::Format;
use rhythmoscope_app::library::Cache;
use rhythmoscope_formats::export::Library;
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::playlist::is_playlist;
use rhythmoscope_plots::piece::View;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use writer::Writer;

/// Programs disagree by 50 ms; far more than that is a slip of the unit.
const LARGEST_OFFSET_MS: f64 = 10_000.0;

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
    let library = args.library.as_deref().map(Library::read).transpose()?;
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
    let settings = args.engine.settings();
    let is_cached =
        !args.no_cache && (is_batch || args.output.is_some() || args.dj.in_place) && args.plot.plot.is_none();
    let cache = is_cached.then(|| Cache::open(args.cache_dir.clone(), settings, args.block_size)).flatten();
    let dj = args.dj.open(format, args.output.is_some(), cache.as_ref())?;
    let inputs = Inputs::find(&args.paths, library.as_ref());
    let destination = Destination::choose(&args, &inputs.paths, format, is_batch)?;
    let protection = protect::check_outputs(&args, &inputs, library.as_ref(), &destination, format, &dj)?;
    let Inputs { files, failures, warnings, .. } = inputs;
    let progress = Progress::new("Analysing", files.len() as u64 * batch::STEPS_PER_FILE);
    warnings.iter().for_each(|warning| progress.say(format_args!("warning: {warning}")));
    if files.is_empty() && failures.is_empty() {
        let places: Vec<_> = args.library.iter().chain(&args.paths).map(|it| it.to_string_lossy()).collect();
        bail!("{}: no audio files were found", places.join(", "));
    }

    failures.iter().for_each(|failure| progress.say(format_args!("error: {failure}")));
    let job = Job {
        settings,
        block_size: args.block_size,
        keeps_report: format.needs_report(),
        plot: &args.plot,
        view: match args.kind {
            KindArg::Overview => View::Overview,
            KindArg::Similarity => View::Similarity,
            KindArg::Recurrence => View::Recurrence,
        },
        cache: cache.as_ref(),
        progress: &progress,
    };
    let offset_s = args.offset_ms.unwrap_or(0.0) / 1e3;
    let mut writer = Writer::new(format, destination, offset_s, &dj, protection, &progress);
    let (mut analysed, mut unchanged, mut failed) = (0, 0, failures.len());
    job.run(&files, args.jobs, |outcome| {
        progress.set_message(format!("Analysing {}/{}", analysed + unchanged + failed + 1, files.len()));
        let outcome = outcome.and_then(|analysis| writer.check_path(&analysis.track).map(|()| analysis));
        let fails_alone = is_batch && (outcome.is_err() || writer.writes_tracks_apart());
        let is_remembered = outcome.as_ref().is_ok_and(|analysis| analysis.is_remembered);
        match outcome.map_err(Into::into).and_then(|analysis| writer.add(analysis)) {
            Ok(()) => *if is_remembered { &mut unchanged } else { &mut analysed } += 1,
            Err(failure) if fails_alone => {
                failed += 1;
                progress.say(format_args!("error: {failure}"));
            }
            Err(failure) => return Err(failure),
        }
        Ok(())
    })?;
    // With nothing to show for the run, an older result is better left as it is.
    if analysed + unchanged > 0 {
        writer.finish(library.as_ref())?;
    }

    if let Some(failure) = cache.as_ref().and_then(Cache::failure) {
        progress.say(format_args!("warning: results cannot be remembered for the next run: {failure}"));
    }
    if args.dj.undo && is_batch {
        let (undone, untouched) = (writer.undone, analysed + unchanged - writer.undone);
        progress.say(format_args!("{undone} undone, {failed} not undone, {untouched} with nothing to undo"));
    }
    let summary = format!("{analysed} analysed, {unchanged} unchanged since an earlier run");
    if failed > 0 {
        bail!("{failed} failed, {summary}");
    } else if is_batch {
        progress.say(summary);
    }
    Ok(())
}

fn offset_ms(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.abs() <= LARGEST_OFFSET_MS);
    number.ok_or_else(|| format!("expected a number from -{LARGEST_OFFSET_MS} to {LARGEST_OFFSET_MS}"))
}
