//! `rhythmoscope patterns`.

mod find;
mod inputs;
mod learn;
mod listing;

use crate::output::PlotArgs;
use crate::progress::Progress;
use clap::Subcommand;
use rhythmoscope::patterns::Model;
use rhythmoscope_formats::FileError;
use rhythmoscope_plots::figure::Figure;
use rhythmoscope_plots::patterns as figure;

#[derive(clap::Args)]
pub struct PatternsArgs {
    #[command(subcommand)]
    command: Box<PatternsCommand>,
}

#[derive(Subcommand)]
enum PatternsCommand {
    /// Learn the patterns of a piece or a collection, and save them as a model
    Learn(learn::LearnArgs),
    /// List where a model's patterns occur, at any tempo
    Find(find::FindArgs),
}

pub fn run(args: PatternsArgs) -> anyhow::Result<()> {
    match *args.command {
        PatternsCommand::Learn(args) => learn::run(args),
        PatternsCommand::Find(args) => find::run(args),
    }
}

/// Draws a figure of a model, if one was asked for, as large as its parts need.
fn write_plot(args: &PlotArgs, model: &Model, figure: impl FnOnce() -> Figure) -> Result<(), FileError> {
    if args.plot.is_none() {
        return Ok(());
    }
    let _progress = Progress::of_unknown_length("Drawing");
    let figure = figure();
    args.write(figure::size(model, &figure), || figure)
}
