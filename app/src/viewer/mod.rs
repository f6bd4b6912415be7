//! The editor on a file.

mod length;
mod player;
mod transport;

use crate::Speaker;
use crate::window::{has_display, run_window};
use anyhow::anyhow;
use length::FileLength;
use player::{FilePlayer, PlayerCommand};
use rhythmoscope::Settings;
use rhythmoscope_formats::InFile;
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_gui::Instance;
use rhythmoscope_session::Setup;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use transport::Transport;

/// Plays a file through the editor, from `start_s` on, until the window is closed.
pub fn view(path: &Path, settings: Settings, start_s: f64, is_muted: bool) -> anyhow::Result<()> {
    let file = AudioFile::open(path)?;
    anyhow::ensure!(
        has_display(),
        "there is no display to open a window on; `analyze --plot` draws into a file"
    );
    let instance = Arc::new(Instance::default());
    let engine = instance.session.live_engine(file.sample_rate_hz()).in_file(path)?;
    let listener = Arc::clone(&instance);
    let length = FileLength::of(path, file.duration_s(), move || listener.session.announce_change());
    let output =
        if is_muted { Err("--mute was given".to_owned()) } else { Speaker::open(file.sample_rate_hz()) };
    let silent_because = output.as_ref().err().cloned();
    let (_speaker, feed) = output.ok().unzip();

    let setup = Setup { settings, ..Setup::default() };
    let (commands, inbox) = crossbeam::channel::unbounded();
    commands.send(PlayerCommand::Seek(start_s))?;
    let has_ended = Arc::new(AtomicBool::new(false));
    let player = FilePlayer::new(path.to_owned(), file, engine, feed, setup);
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

    let title = format!("{} - Rhythmoscope", path.file_name().unwrap_or_default().display());
    let transport = Transport {
        instance: Arc::clone(&instance),
        commands,
        setup,
        length,
        target_s: start_s,
        is_playing: true,
        has_ended,
        silent_because,
        held_s: None,
    };
    let session_owner = Arc::clone(&instance);
    run_window(&title, instance, transport, || session_owner.session.outputs().close())
        .map_err(|cause| anyhow!(cause))
}
