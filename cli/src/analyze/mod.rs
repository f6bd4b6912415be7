//! `rhythmoscope analyze`.

use crate::engine_args::EngineArgs;
use crate::output::{to_stdout, write_json};
use clap::ValueEnum;
use rhythmoscope::figure::clock_text;
use rhythmoscope_formats::audio::AudioFile;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// An audio file
    path: PathBuf,
    /// What to write
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    #[command(flatten)]
    engine: EngineArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The sections, for people
    Table,
    /// The whole report
    Json,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let report = AudioFile::open(&args.path)?.analyze(args.engine.settings(), &mut |_| {})?;
    to_stdout(|out| match args.format {
        Format::Json => write_json(out, &report),
        Format::Table => report.sections.iter().try_for_each(|section| {
            Ok(writeln!(
                out,
                "{:>8}  {:>8}  {}",
                clock_text(section.start, 1),
                clock_text(section.end, 1),
                section.label
            )?)
        }),
    })
}
