//! `rhythmoscope view`.

mod length;
mod player;
mod transport;

use crate::engine_args::EngineArgs;
use anyhow::anyhow;
use length::Length;
use player::{Command, Player};
use rhythmoscope::live::Setup;
use rhythmoscope_formats::InFile;
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_gui::{Instance, has_display, run_window};
use rhythmoscope_speaker::Speaker;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use transport::Transport;

#[derive(clap::Args)]
pub struct Args {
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

pub fn run(args: Args) -> anyhow::Result<()> {
    let file = AudioFile::open(&args.file)?;
    anyhow::ensure!(
        has_display(),
        "there is no display to open a window on; `analyze --plot` draws into a file"
    );
    let instance = Arc::new(Instance::default());
    let tap = instance.session.tap(file.sample_rate_hz()).in_file(&args.file)?;
    let listener = Arc::clone(&instance);
    let length = Length::of(&args.file, file.duration_s(), move || listener.session.announce_change());
    let output =
        if args.mute { Err("--mute was given".to_owned()) } else { Speaker::open(file.sample_rate_hz()) };
    let silent_because = output.as_ref().err().cloned();
    let (_speaker, feed) = output.ok().unzip();

    let setup = Setup { settings: args.engine.settings(), ..Setup::default() };
    let (commands, inbox) = crossbeam::channel::unbounded();
    commands.send(Command::Seek(args.start))?;
    let has_ended = Arc::new(AtomicBool::new(false));
    let player = Player::new(args.file.clone(), file, tap, feed, setup);
    let (ended, listener) = (Arc::clone(&has_ended), Arc::clone(&instance));
    std::thread::spawn(move || {
        player.run(&inbox, |outcome| {
            ended.store(true, Ordering::Relaxed);
            if let Err(error) = outcome {
                *listener.notice.lock() = Some(error.to_string());
            }
            listener.session.announce_change();
        });
    });

    let title = format!("{} - Rhythmoscope", args.file.file_name().unwrap_or_default().display());
    let transport = Transport {
        instance: Arc::clone(&instance),
        commands,
        setup,
        length,
        target_s: args.start,
        is_playing: true,
        has_ended,
        silent_because,
        held_s: None,
    };
    run_window(&title, instance, transport).map_err(|cause| anyhow!(cause))
}

fn start_s(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..f64::INFINITY).contains(seconds))
        .ok_or("expected seconds from 0 up")
}
