//! `rhythmoscope segments`.

mod results;
mod summary;
mod table;

use crate::onset_args::OnsetArgs;
use crate::output::{PlotArgs, StudyFormat, to_stdout, write_json, wrong_usage};
use crate::progress::Progress;
use crate::protect::{self, ForceArgs};
use crate::values::one_of;
use anyhow::ensure;
use rayon::prelude::*;
use results::{FileMeasures, Results};
use rhythmoscope::OnsetList;
use rhythmoscope::segments::{Analysis, Error, Measures, Options, analyze_watched};
use rhythmoscope_formats::gather::{onset_files, walk};
use rhythmoscope_formats::overwrite::Output;
use rhythmoscope_formats::{FileError, InFile};
use rhythmoscope_plots::segments::PlotKind;
use std::path::{Path, PathBuf};

/// Fields are added within a schema, and never changed.
const SCHEMA: u32 = 1;
const KINDS: &[(PlotKind, &str, &str)] = &[
    (
        PlotKind::PatternDuration,
        "pattern-duration",
        "The duration of each pair against its ratio, with the clusters and their network",
    ),
    (PlotKind::Phase, "phase", "Each interval against the one before"),
    (PlotKind::Raster, "raster", "Pairs in order of duration, the shorter interval to the left"),
    (PlotKind::Ratio, "ratio", "The density of the ratios"),
    (PlotKind::Triangle, "triangle", "Triples in the rhythm triangle, coloured by duration"),
];

#[derive(clap::Args)]
pub struct SegmentsArgs {
    /// Audio files, MIDI files, onset lists, or folders of them, analysed together
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// The intervals in a segment [default: as many as in --reference, or 2]
    #[arg(long, value_name = "N", value_parser = two_or_more)]
    length: Option<usize>,
    /// A longer interval is a rest, which no segment spans [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = above_zero)]
    max_interval: Option<f64>,
    /// The unit of which the intervals are multiples [default: estimated]
    #[arg(long, value_name = "SECONDS", value_parser = above_zero)]
    quantum: Option<f64>,
    /// Measure the mean distance to this pattern, such as 7:2:3
    #[arg(long, value_name = "RATIO", value_delimiter = ':', action = clap::ArgAction::Set, value_parser = above_zero)]
    reference: Option<Vec<f64>>,
    /// The fewest segments in a cluster
    #[arg(long, value_name = "N", default_value_t = Options::default().min_cluster_size, value_parser = two_or_more)]
    min_cluster_size: usize,
    /// Leave rarer transitions out of the network
    #[arg(long, value_name = "N", default_value_t = Options::default().min_transitions)]
    min_transitions: usize,
    /// Never tell clusters apart across a gap this small [default: up to 0.025 for times on a
    /// clock's ticks, otherwise 0.00001]
    #[arg(long, value_name = "SECONDS", value_parser = above_zero)]
    resolution: Option<f64>,
    /// Go on even where the work would take many minutes
    #[arg(long)]
    no_limit: bool,
    /// What to write; CSV has a row for each segment
    #[arg(long, value_enum, default_value_t)]
    format: StudyFormat,
    #[command(flatten)]
    plot: PlotArgs,
    /// What to draw
    #[arg(long, default_value = "pattern-duration", requires = "plot", value_parser = one_of(KINDS))]
    kind: PlotKind,
    #[command(flatten)]
    force: ForceArgs,
    #[command(flatten)]
    input: OnsetArgs,
}

pub fn run(args: SegmentsArgs) -> anyhow::Result<()> {
    let options = args.options()?;
    let (pieces, files) = args.read_all(&options)?;
    let results =
        Results { schema: SCHEMA, analysis: analyze(&pieces, &options).map_err(anyhow::Error::msg)?, files };
    args.draw(&pieces, &results.analysis, &options)?;
    to_stdout(|out| match args.format {
        StudyFormat::Text => Ok(summary::write(out, &results, &options)?),
        StudyFormat::Json => write_json(out, &results),
        StudyFormat::Csv => Ok(table::write(out, &results, &options)?),
    })
}

fn analyze(pieces: &[OnsetList], options: &Options) -> Result<Analysis, String> {
    let progress = Progress::of_shares("Clustering");
    analyze_watched(pieces, options, |done| progress.reach(done)).map_err(with_remedy)
}

fn with_remedy(error: Error) -> String {
    let flags = match error {
        Error::TooLarge { .. } => "--length",
        Error::TooMuchWork { .. } => "--length or --min-cluster-size",
        _ => return error.to_string(),
    };
    format!("{error}; lower {flags}, give fewer onsets, or add --no-limit")
}

fn two_or_more(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count >= 2).ok_or("expected a whole number, 2 or more")
}

fn above_zero(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_normal() && *number > 0.0)
        .ok_or("expected a finite number above 0")
}

impl SegmentsArgs {
    fn options(&self) -> anyhow::Result<Options> {
        let mut options = Options::default();
        options.length = self.length.or(self.reference.as_ref().map(Vec::len)).unwrap_or(options.length);
        options.max_interval_s = self.max_interval;
        options.quantum_s = self.quantum;
        options.reference = self.reference.clone();
        options.min_cluster_size = self.min_cluster_size;
        options.min_transitions = self.min_transitions;
        options.resolution_s = self.resolution;
        options.is_limited = !self.no_limit;
        options.check().map_err(wrong_usage)?;
        Ok(options)
    }

    /// Fails if any file does, since figures for the rest would pass for those of the whole.
    fn read_all(&self, options: &Options) -> anyhow::Result<(Vec<OnsetList>, Vec<FileMeasures>)> {
        let walk::FoundFiles { files, mut failures, warnings } = onset_files(&self.paths);
        protect::check(&self.force.guard(&files), self.plot.plot.as_ref(), Output::Plain)?;
        let progress = Progress::new("Reading", files.len() as u64).logged();
        warnings.iter().for_each(|warning| progress.say(format_args!("warning: {warning}")));
        let outcomes: Vec<_> = files
            .par_iter()
            .map(|path| self.read(path, options, &progress))
            .inspect(|_| progress.advance(1))
            .collect();
        let read: (Vec<_>, Vec<_>) = outcomes
            .into_iter()
            .filter_map(|outcome| outcome.map_err(|error| failures.push(error)).ok())
            .unzip();
        if let Some(last) = failures.pop() {
            failures.iter().for_each(|failure| progress.say(format_args!("error: {failure}")));
            return Err(last.into());
        }
        ensure!(!files.is_empty(), FileError::new(&self.paths[0], "holds no audio, MIDI file or onset list"));
        Ok(read)
    }

    fn read(
        &self,
        path: &Path,
        options: &Options,
        progress: &Progress,
    ) -> Result<(OnsetList, FileMeasures), FileError> {
        let piece = self.input.read(path, progress)?.onsets;
        let measures =
            Measures::of(std::slice::from_ref(&piece), options).map_err(with_remedy).in_file(path)?;
        let onsets = piece.strokes().len();
        Ok((piece, FileMeasures { path: path.to_string_lossy().into_owned(), onsets, measures }))
    }

    /// Each plot shows segments of its own length, whatever the length of the analysis.
    fn draw(&self, pieces: &[OnsetList], analysis: &Analysis, options: &Options) -> Result<(), FileError> {
        let Some(path) = &self.plot.plot else { return Ok(()) };
        let kind = self.kind;
        let other = (analysis.length != kind.length())
            .then(|| analyze(pieces, &kind.options(options)))
            .transpose()
            .in_file(path)?;
        let _progress = Progress::of_unknown_length("Drawing");
        self.plot.write(kind.size(), || kind.figure(other.as_ref().unwrap_or(analysis)))
    }
}
