//! `rhythmoscope listen`: raw audio on stdin, events on stdout, OSC and OS2L.

use crate::engine_args::EngineArgs;
use crate::output::write_json;
use crate::stage_args::{Stage, StageArgs};
use anyhow::Context;
use clap::{ValueEnum, value_parser};
use rhythmoscope::{Engine, Event};
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};

/// A read returns whatever has arrived, so this bounds the work and adds no delay.
const READ_BYTES: usize = 1 << 14;
/// The status that a shell gives a program which Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  arecord -q -f S16_LE -r 48000 -c 2 -t raw --buffer-time 20000 |\n    \
                        rhythmoscope listen --rate 48000 --channels 2 --encoding s16le --osc 127.0.0.1:9000")]
pub struct Args {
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

pub fn run(args: Args) -> anyhow::Result<()> {
    let stage = args.stage.open()?;
    let (has_outputs, stage) = (!stage.is_empty(), Arc::new(Mutex::new(stage)));
    let close = |stage: &Mutex<Stage>| stage.lock().iter_mut().for_each(|stage| stage.close());
    if has_outputs {
        let stage = Arc::clone(&stage);
        ctrlc::set_handler(move || {
            close(&stage);
            std::process::exit(INTERRUPTED);
        })?;
    }
    let outcome = listen(&args, &stage);
    close(&stage);
    outcome
}

fn listen(args: &Args, stage: &Mutex<Stage>) -> anyhow::Result<()> {
    let mut engine = Engine::new(args.rate, args.engine.settings())?;
    let (mut input, mut out) = (io::stdin().lock(), io::stdout().lock());

    let sample_bytes = args.encoding.sample_bytes();
    let frame_bytes = sample_bytes * usize::from(args.channels);
    let (mut bytes, mut held) = (vec![0; READ_BYTES], 0);
    let mut channels = vec![Vec::new(); args.channels.into()];
    let mut events: Vec<Event> = Vec::new();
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

        engine.process(&channels, &mut |event| events.push(event));
        // These go first, since stdout's reader may be slow.
        stage.lock().iter_mut().for_each(|stage| stage.send(&events));
        events.drain(..).try_for_each(|event| write_json(&mut out, &event))?;
        out.flush()?;
    }
    if held > 0 {
        eprintln!("warning: stdin ended in the middle of a frame; check --channels and --encoding");
    }
    Ok(())
}
