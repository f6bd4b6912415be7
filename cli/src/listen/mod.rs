//! `rhythmoscope listen`: raw audio on stdin, events on stdout, OSC and OS2L.

mod follow_args;
mod pipe_engine;

use crate::engine_args::EngineArgs;
use crate::output::write_json;
use crate::spool::{LineCounts, Spool};
use crate::stage_args::{Stage, StageArgs};
use anyhow::Context;
use clap::{ValueEnum, value_parser};
use follow_args::FollowArgs;
use parking_lot::Mutex;
use pipe_engine::{EventLine, PipeEngine, PipeFindings};
use rhythmoscope::Engine;
use std::io::{self, Read, Write};
use std::sync::{Arc, Once};
use std::time::Duration;

/// A read returns whatever has arrived, so this bounds the work and adds no delay.
const READ_BYTES: usize = 1 << 14;
/// The status that a shell gives a program which Ctrl-C has ended.
const INTERRUPTED: i32 = 130;
/// About an hour of music in 7 MB, so that a reader can keep up with a file that comes at full speed.
const SPOOLED_EVENTS: usize = 1 << 17;
const SPOOLED_WARNINGS: usize = 64;
/// At the end of the input, a reader that takes no line for this long is given up.
const READERS_PATIENCE: Duration = Duration::from_secs(3);
/// What is left of a stream that must not delay the exit gets this long.
const LAST_CALL: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  arecord -q -f S16_LE -r 48000 -c 2 -t raw --buffer-time 20000 |\n    \
                        rhythmoscope listen --rate 48000 --channels 2 --encoding s16le --osc 127.0.0.1:9000")]
pub struct ListenArgs {
    /// The sample rate
    #[arg(long, value_name = "HZ")]
    #[arg(value_parser = value_parser!(u32).range(i64::from(*Engine::SAMPLE_RATES_HZ.start())..=i64::from(*Engine::SAMPLE_RATES_HZ.end())))]
    rate: u32,
    /// The number of interleaved channels
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=64))]
    channels: u8,
    /// How a sample is stored
    #[arg(long, value_enum, default_value = "f32le")]
    encoding: Encoding,
    #[command(flatten)]
    follow: FollowArgs,
    #[command(flatten)]
    stage: StageArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Encoding {
    /// 32-bit float, little-endian
    F32le,
    /// 16-bit integer, little-endian
    S16le,
}

impl Encoding {
    fn sample_bytes(self) -> usize {
        match self {
            Self::F32le => 4,
            Self::S16le => 2,
        }
    }

    fn decode(self, bytes: &[u8]) -> f32 {
        match self {
            Self::F32le => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
            Self::S16le => f32::from(i16::from_le_bytes([bytes[0], bytes[1]])) / 32_768.0,
        }
    }
}

impl ListenArgs {
    fn engine(&self) -> anyhow::Result<PipeEngine> {
        let settings = self.engine.settings();
        let follower = self.follow.open(self.rate, settings, self.stage.timing().lead_s())?;
        Ok(PipeEngine::new(Engine::new(self.rate, settings)?, follower))
    }
}

pub fn run(args: ListenArgs) -> anyhow::Result<()> {
    let (stage, engine) = (args.stage.open()?, args.engine()?);
    if stage.is_empty() {
        let mut out = io::stdout().lock();
        let print = |found: PipeFindings| found.lines.iter().try_for_each(|line| write_json(&mut out, line));
        return listen(&args, engine, print, |warning| _ = write_warning(warning));
    }
    let show = Arc::new(Show::new(stage)?);
    let interrupted = Arc::clone(&show);
    ctrlc::set_handler(move || {
        interrupted.end(|stdout| stdout.flush_within(LAST_CALL));
        std::process::exit(INTERRUPTED);
    })?;
    let send = |found| {
        show.send(found);
        Ok(())
    };
    let outcome = listen(&args, engine, send, |warning| show.warn(warning));
    show.end(|stdout| stdout.flush_while_read(READERS_PATIENCE));
    outcome
}

/// Network outputs, beside a console that cannot hold them up.
struct Show {
    stage: Mutex<Stage>,
    stdout: Spool<EventLine>,
    stderr: Spool<String>,
    first_drop: Once,
}

impl Show {
    fn new(stage: Stage) -> io::Result<Self> {
        Ok(Self {
            stage: Mutex::new(stage),
            stdout: Spool::new(SPOOLED_EVENTS, |line| write_json(&mut io::stdout(), &line).is_ok())?,
            stderr: Spool::new(SPOOLED_WARNINGS, |warning: String| write_warning(&warning).is_ok())?,
            first_drop: Once::new(),
        })
    }

    fn send(&self, PipeFindings { events, tracks, lines }: PipeFindings) {
        self.stage.lock().send(&tracks, &events, |fault| self.warn(fault));
        for line in lines {
            if self.stdout.print(line) > 0 {
                self.first_drop.call_once(|| self.warn("stdout takes no more lines; the outputs go on"));
            }
        }
    }

    fn warn(&self, warning: &str) {
        self.stderr.print(warning.to_owned());
    }

    /// The outputs are released first, and then `flush` waits for stdout.
    fn end(&self, flush: impl FnOnce(&Spool<EventLine>) -> LineCounts) {
        self.stage.lock().close(|fault| self.warn(fault));
        let LineCounts { waiting, dropped } = flush(&self.stdout);
        if let lost @ 1.. = waiting + dropped {
            self.warn(&format!("{lost} lines were dropped, because stdout did not take them"));
        }
        self.stderr.flush_within(LAST_CALL);
    }
}

fn write_warning(warning: &str) -> io::Result<()> {
    io::stderr().write_all(format!("warning: {warning}\n").as_bytes())
}

/// Hands on the events of each read, until stdin ends.
fn listen(
    args: &ListenArgs,
    mut engine: PipeEngine,
    mut hand_on: impl FnMut(PipeFindings) -> anyhow::Result<()>,
    warn: impl FnOnce(&str),
) -> anyhow::Result<()> {
    let mut input = io::stdin().lock();
    let sample_bytes = args.encoding.sample_bytes();
    let frame_bytes = sample_bytes * usize::from(args.channels);
    let (mut bytes, mut held) = (vec![0; READ_BYTES], 0);
    let mut channels = vec![Vec::new(); args.channels.into()];
    loop {
        held += match input.read(&mut bytes[held..]) {
            Ok(0) => break,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            read => read.context("stdin")?,
        };
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.clear();
            channel.extend(
                bytes[..held]
                    .chunks_exact(frame_bytes)
                    .map(|frame| args.encoding.decode(&frame[index * sample_bytes..])),
            );
        }
        // A pipe can break off in the middle of a frame.
        bytes.copy_within(held - held % frame_bytes..held, 0);
        held %= frame_bytes;

        hand_on(engine.process(&channels))?;
    }
    if held > 0 {
        warn("stdin ended in the middle of a frame; check --channels and --encoding");
    }
    Ok(())
}
