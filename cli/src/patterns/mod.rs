//! `rhythmoscope patterns`.

mod find;
mod inputs;
mod learn;
mod listing;
mod plot;

use clap::Subcommand;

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
