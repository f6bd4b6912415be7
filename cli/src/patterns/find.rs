//! `rhythmoscope patterns find`.

use super::inputs::InputArgs;
use super::listing::{self, Findings};
use super::plot::write_plot;
use crate::output::{PlotArgs, StudyFormat, to_stdout, wrong_usage};
use crate::protect::{self, ForceArgs};
use crate::values::within;
use rhythmoscope::patterns::Inference;
use rhythmoscope_formats::InFile;
use rhythmoscope_formats::overwrite::Output;
use rhythmoscope_formats::patterns::read_model;
use rhythmoscope_plots::patterns as figure;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct FindArgs {
    /// A model from `patterns learn`
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,
    /// What to write [default: text]
    #[arg(long, value_enum)]
    format: Option<StudyFormat>,
    /// Write CSV with one row of part frequencies for each file, for classification
    #[arg(long)]
    features: bool,
    /// τ_H: the share of a pattern's events that may be missing, such as 0.25
    #[arg(long, value_name = "SHARE", default_value_t = Inference::default().hallucination, value_parser = within("a number", 0.0..=1.0))]
    hallucination: f64,
    /// τ_I: from 0 (keep every activation) to 1 (as few overlaps as keep the coverage)
    #[arg(long, value_name = "SHARE", default_value_t = Inference::default().inhibition, value_parser = within("a number", 0.0..=1.0))]
    inhibition: f64,
    #[command(flatten)]
    plot: PlotArgs,
    /// Draw the occurrences of this part alone
    #[arg(long, value_name = "ID", requires = "plot")]
    part: Option<u32>,
    #[command(flatten)]
    force: ForceArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: FindArgs) -> anyhow::Result<()> {
    if args.features && args.format.is_some_and(|format| format != StudyFormat::Csv) {
        return Err(wrong_usage("--features writes CSV; in JSON, `files` always holds the frequencies"));
    }
    let model = read_model(&args.model)?;
    if let Some(id) = args.part.filter(|&id| model.part(id).is_none()) {
        return Err(wrong_usage(format_args!("{} has no part {id}", args.model.display())));
    }
    let inputs = args.input.list()?;
    if args.plot.plot.is_some() && inputs.files().len() > 1 {
        return Err(wrong_usage(format_args!(
            "--plot draws one file, but {} were given",
            inputs.files().len()
        )));
    }
    let guard = args.force.guard(inputs.files().iter().chain([&args.model]));
    protect::check(&guard, args.plot.plot.as_ref(), Output::Plain)?;

    let mut inference = Inference::default();
    inference.hallucination = args.hallucination;
    inference.inhibition = args.inhibition;
    let remedy = if args.hallucination > 0.0 { "lower --hallucination, " } else { "" };
    let with_remedy = |cause| {
        format!(
            "{cause}; {remedy}learn a model with fewer --layers or a narrower --window, or add --no-limit"
        )
    };
    let all = inputs.read("Finding", |path, piece, watch| {
        let found = model.find_watched(&piece, &inference, args.input.is_limited(), watch);
        let activations = found.map_err(with_remedy).in_file(path)?;
        let tallies = model.tally(&piece, &activations);
        Ok(Findings { path: path.display().to_string(), piece, activations, tallies })
    })?;

    if let [Findings { piece, activations, .. }] = &all[..] {
        write_plot(&args.plot, &model, || match args.part {
            Some(id) => figure::browser(&model, piece, activations, id, None),
            None => figure::overview(&model, piece, activations),
        })?;
    }
    to_stdout(|out| match args.format.unwrap_or_default() {
        _ if args.features => listing::write_features(out, &model, &all),
        StudyFormat::Text => listing::write_summary(out, &all),
        StudyFormat::Json => listing::write_object(out, &all),
        StudyFormat::Csv => listing::write_activations(out, &all),
    })?;
    inputs.ensure_all_read(all.len())
}
