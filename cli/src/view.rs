//! `rhythmoscope view`.

use crate::engine_args::EngineArgs;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct ViewArgs {
    /// An audio file
    file: PathBuf,
    /// Begin playing at this time
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = start_s)]
    start: f64,
    /// Play without sound
    #[arg(long)]
    mute: bool,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: ViewArgs) -> anyhow::Result<()> {
    rhythmoscope_app::view(&args.file, args.engine.settings(), args.start, args.mute)
}

fn start_s(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..f64::INFINITY).contains(seconds))
        .ok_or("expected seconds from 0 up")
}
