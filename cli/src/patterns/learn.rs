//! `rhythmoscope patterns learn`.

use super::inputs::InputArgs;
use super::plot::write_plot;
use crate::output::{PlotArgs, to_stdout, wrong_usage};
use crate::progress::Progress;
use crate::protect::{self, ForceArgs};
use crate::values::within;
use anyhow::{Context, anyhow};
use clap::builder::RangedU64ValueParser;
use rhythmoscope::OnsetList;
use rhythmoscope::patterns::{LearnError, Learning, Model};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::onsets::looks_like_input;
use rhythmoscope_formats::overwrite::Output;
use rhythmoscope_formats::patterns::write_model;
use rhythmoscope_plots::patterns as figure;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct LearnArgs {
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
    #[arg(long, value_name = "SHARE", default_value_t = Learning::default().candidate_threshold, value_parser = within("a number", 0.0..=1.0))]
    candidate_threshold: f64,
    /// τ_C: the share by which a part must increase what its layer explains
    #[arg(long, value_name = "SHARE", default_value_t = Learning::default().gain_threshold, value_parser = within("a number", 0.0..=1.0))]
    gain_threshold: f64,
    /// τ_P: a layer that explains this share of the input is complete
    #[arg(long, value_name = "SHARE", default_value_t = Learning::default().coverage_threshold, value_parser = within("a number", 0.0..=1.0))]
    coverage_threshold: f64,
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    force: ForceArgs,
    #[command(flatten)]
    input: InputArgs,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

pub fn run(args: LearnArgs) -> anyhow::Result<()> {
    let inputs = args.input.list()?;
    check_outputs(&args, inputs.files())?;
    let pieces = inputs.read("Reading", |_, onsets, _| Ok(onsets))?;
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
fn check_outputs(args: &LearnArgs, inputs: &[PathBuf]) -> anyhow::Result<()> {
    let (guard, output) = (args.force.guard(inputs), &args.output);
    protect::check(&guard, args.plot.plot.as_ref(), Output::Plain)?;
    protect::check(&guard, Some(output), Output::Plain)?;
    // `-o *.txt`, with the model's name forgotten, takes the first piece for it.
    if output.is_file() && looks_like_input(output) && !args.force.force {
        let path = output.display();
        return Err(wrong_usage(format_args!("the model would overwrite {path}, which holds onsets")));
    }
    if output.is_dir() {
        return Err(FileError::new(output, "is a folder; name the model's file").into());
    }
    if output.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(FileError::new(output, "its folder does not exist").into());
    }
    Ok(())
}

fn learn(pieces: &[OnsetList], args: &LearnArgs) -> anyhow::Result<Model> {
    let mut learning = Learning::default();
    learning.layers = args.layers;
    learning.most_parts = args.parts;
    learning.window = args.window;
    learning.candidate_threshold = args.candidate_threshold;
    learning.gain_threshold = args.gain_threshold;
    learning.coverage_threshold = args.coverage_threshold;
    learning.threads = args.input.threads();
    learning.is_limited = args.input.is_limited();

    let progress = Progress::of_shares("Learning");
    let learned = Model::learn_watched(pieces, &learning, |done| {
        progress.reach(done);
        ControlFlow::Continue(())
    });
    learned.map_err(|error| match error {
        LearnError::TooMuchWork(cause) => anyhow!(
            "{cause}; use --layers {}, lower --window or --parts, or add --no-limit",
            cause.layer() - 1
        ),
        _ => error.into(),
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
