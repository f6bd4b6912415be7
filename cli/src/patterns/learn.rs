//! `rhythmoscope patterns learn`.

use super::inputs::InputArgs;
use super::{share, write_plot};
use crate::output::{PlotArgs, to_stdout, wrong_usage};
use crate::progress::Progress;
use anyhow::Context;
use clap::builder::RangedU64ValueParser;
use rhythmoscope::OnsetList;
use rhythmoscope::patterns::{LearnError, Learning, Model};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::onsets::looks_like_input;
use rhythmoscope_formats::patterns::write_model;
use rhythmoscope_plots::patterns as figure;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

const PROGRESS_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Args {
    /// Where to save the model
    #[arg(long, short, value_name = "MODEL.json")]
    output: PathBuf,
    /// The number of layers; each holds longer patterns than the last
    #[arg(long, value_name = "N", default_value_t = Learning::default().layers, value_parser = up_to(usize::MAX))]
    layers: usize,
    /// The most parts on a layer
    #[arg(long, value_name = "N", default_value_t = Learning::default().most_parts, value_parser = up_to(Model::MOST_PARTS))]
    parts: usize,
    /// Pair each onset with this many later ones
    #[arg(long, value_name = "N", default_value_t = Learning::default().window, value_parser = up_to(Model::WIDEST_WINDOW))]
    window: usize,
    /// τ_L: the co-occurrences for each onset that make a candidate
    #[arg(long, value_name = "SHARE", default_value_t = Learning::default().candidate_threshold, value_parser = share)]
    candidate_threshold: f64,
    /// τ_C: the share by which a part must increase what its layer explains
    #[arg(long, value_name = "SHARE", default_value_t = Learning::default().gain_threshold, value_parser = share)]
    gain_threshold: f64,
    /// τ_P: a layer that explains this share of the input is complete
    #[arg(long, value_name = "SHARE", default_value_t = Learning::default().coverage_threshold, value_parser = share)]
    coverage_threshold: f64,
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    input: InputArgs,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let inputs = args.input.list()?;
    check_output(&args.output, inputs.files())?;
    let pieces = inputs.read(|_, onsets| onsets)?;
    inputs.ensure_all_read(pieces.len()).context("no model was written")?;

    let onsets: usize = pieces.iter().map(|piece| piece.strokes().len()).sum();
    let source = match inputs.files() {
        [only] => only.display().to_string(),
        files => format!("{} files", files.len()),
    };
    let model = learn(&pieces, &args).with_context(|| format!("{source} ({onsets} onsets)"))?;
    // The model goes last, so that a run that fails leaves the old one.
    write_plot(&args.plot, &model, || figure::parts(&model))?;
    write_model(&args.output, &model)?;

    to_stdout(|out| {
        let (parts, layers) = (model.parts().count(), model.layers().len());
        writeln!(out, "{source}: {onsets} onsets, {parts} parts on {layers} layers")?;
        if layers < args.layers {
            writeln!(out, "Nothing repeats often enough for layer {}.", layers + 1)?;
        }
        write_parts(out, &model)
    })
}

/// Refuses, before the long work, to save where that would fail or would destroy music.
fn check_output(output: &Path, inputs: &[PathBuf]) -> anyhow::Result<()> {
    if let Ok(target) = output.canonicalize()
        && target.is_file()
        && (looks_like_input(&target)
            || inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)))
    {
        return Err(wrong_usage(format_args!(
            "the model would overwrite {}, which holds music or onsets",
            output.display()
        )));
    }
    if output.is_dir() {
        return Err(FileError::new(output, "is a folder; name the model's file").into());
    }
    if output.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(FileError::new(output, "its folder does not exist").into());
    }
    Ok(())
}

fn learn(pieces: &[OnsetList], args: &Args) -> Result<Model, LearnError> {
    let mut learning = Learning::default();
    learning.layers = args.layers;
    learning.most_parts = args.parts;
    learning.window = args.window;
    learning.candidate_threshold = args.candidate_threshold;
    learning.gain_threshold = args.gain_threshold;
    learning.coverage_threshold = args.coverage_threshold;
    learning.threads = args.input.threads();

    let (progress, shown) = (Progress::new("Learning", PROGRESS_STEPS), AtomicU64::new(0));
    Model::learn_watched(pieces, &learning, |done| {
        let step = (done * PROGRESS_STEPS as f32) as u64;
        progress.advance(step.saturating_sub(shown.fetch_max(step, Ordering::Relaxed)));
        ControlFlow::Continue(())
    })
}

fn write_parts(out: &mut dyn Write, model: &Model) -> anyhow::Result<()> {
    writeln!(out, "\nLayer  Part  Subparts    mu1    mu2  Coverage  Rhythm")?;
    for (layer, number) in model.layers().iter().zip(1..) {
        for part in &layer.parts {
            let subparts = format!("{} + {}", part.subparts[0], part.subparts[1]);
            let (id, mu1, mu2, percent, rhythm) =
                (part.id, part.mu1, part.mu2, 100.0 * part.coverage, part.rhythm());
            writeln!(
                out,
                "{number:>5}  {id:>4}  {subparts:>8}  {mu1:>5.2}  {mu2:>5.2}  {percent:>6.0} %  {rhythm}"
            )?;
        }
    }
    Ok(())
}
