//! Plays a file into a session, in real time.

use crate::Feed;
use crossbeam::channel::{Receiver, RecvTimeoutError};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_session::{LiveEngine, Playhead, Setup};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Audio is handed on in pieces of this length.
const PIECE: Duration = Duration::from_millis(10);

pub enum PlayerCommand {
    Play(bool),
    Seek(f64),
    Apply(Setup),
}

/// A seek runs the engine silently up to its target, from the start if need be, at hundreds of
/// times real time. So the viewer always shows what `analyze` reports, wherever one jumps.
pub struct FilePlayer {
    path: PathBuf,
    file: AudioFile,
    /// The decoded block, and how much of it has been played.
    block: (Vec<Vec<f32>>, usize),
    engine: LiveEngine,
    feed: Option<Feed>,
    setup: Setup,
    is_playing: bool,
    position: u64,
    /// Until here it runs at full speed.
    target: u64,
    /// When the next piece is due, where no speaker sets the pace.
    due: Instant,
}

impl FilePlayer {
    pub fn new(path: PathBuf, file: AudioFile, engine: LiveEngine, feed: Option<Feed>, setup: Setup) -> Self {
        Self {
            path,
            file,
            block: (Vec::new(), 0),
            engine,
            feed,
            setup,
            is_playing: true,
            position: 0,
            target: 0,
            due: Instant::now(),
        }
    }

    /// Obeys commands until their sender is dropped. `on_end` hears each time that the file ends.
    pub fn run(mut self, commands: &Receiver<PlayerCommand>, mut on_end: impl FnMut(Result<(), FileError>)) {
        loop {
            let command = match self.wait() {
                // Even a wait of no time yields the processor, which would slow a seek to a crawl.
                Duration::ZERO => commands.try_recv().map_err(|error| {
                    if error.is_empty() { RecvTimeoutError::Timeout } else { RecvTimeoutError::Disconnected }
                }),
                wait => commands.recv_timeout(wait),
            };
            let outcome = match command {
                Ok(command) => self.obey(command).map(|()| true),
                Err(RecvTimeoutError::Timeout) if self.wait().is_zero() => self.play_piece(),
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if outcome != Ok(true) {
                (self.is_playing, self.target) = (false, 0);
                on_end(outcome.map(drop));
            }
        }
    }

    fn piece_frames(&self) -> usize {
        (PIECE.as_secs_f64() * f64::from(self.engine.sample_rate_hz())) as usize
    }

    fn wait(&self) -> Duration {
        match self.feed.as_ref().and_then(Feed::room) {
            _ if self.position < self.target => Duration::ZERO,
            _ if !self.is_playing => Duration::from_secs(3_600),
            Some(room) if room >= self.piece_frames() => Duration::ZERO,
            Some(_) => PIECE / 2,
            None => self.due.saturating_duration_since(Instant::now()),
        }
    }

    fn obey(&mut self, command: PlayerCommand) -> Result<(), FileError> {
        match command {
            PlayerCommand::Play(is_playing) => self.is_playing = is_playing,
            PlayerCommand::Apply(setup) => self.setup = setup,
            PlayerCommand::Seek(time_s) => {
                self.target = (time_s * f64::from(self.engine.sample_rate_hz())) as u64;
                if self.target < self.position {
                    (self.file, self.block, self.position) =
                        (AudioFile::open(&self.path)?, (Vec::new(), 0), 0);
                }
            }
        }
        Ok(())
    }

    /// Returns false at the end of the file.
    fn play_piece(&mut self) -> Result<bool, FileError> {
        while self.block.0.first().is_none_or(|channel| channel.len() == self.block.1) {
            let Some(block) = self.file.next_block()? else { return Ok(false) };
            self.block = (block.to_vec(), 0);
        }
        let (block, start) = &self.block;
        let frames = self.piece_frames().min(block[0].len() - start);
        let channels: Vec<&[f32]> = block.iter().map(|channel| &channel[*start..][..frames]).collect();

        self.engine.set_seeking(self.position < self.target);
        self.engine.begin_block(
            Playhead::Playing { sample: self.position as i64, looping: false, bars: None },
            &self.setup,
        );
        self.engine.listen(&channels, |_, _| {});
        if self.position >= self.target {
            if let Some(feed) = &mut self.feed {
                feed.push(channels[0], channels.get(1).unwrap_or(&channels[0]));
            }
            // After a pause or a stall it goes on from now, and does not hurry to catch up.
            if self.due.elapsed() > 20 * PIECE {
                self.due = Instant::now();
            }
            self.due += Duration::from_secs_f64(frames as f64 / f64::from(self.engine.sample_rate_hz()));
        }
        self.block.1 += frames;
        self.position += frames as u64;
        Ok(true)
    }
}
