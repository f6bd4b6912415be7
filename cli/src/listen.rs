//! `rhythmoscope listen`: raw audio on stdin, events on stdout and OSC.

use crate::engine_args::EngineArgs;
use crate::output::write_json;
use anyhow::{Context, anyhow};
use clap::{ValueEnum, value_parser};
use rhythmoscope::{Engine, Event};
use rhythmoscope_session::osc::{OscSender, check_address};
use std::io::{self, Read, Write};

/// A read returns whatever has arrived, so this bounds the work and adds no delay.
const READ_BYTES: usize = 1 << 14;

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
    /// Also send each event as OSC to this address
    #[arg(long, value_name = "HOST:PORT", value_parser = |text: &str| check_address(text).map(|()| text.to_owned()))]
    osc: Option<String>,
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
    let mut engine = Engine::new(args.rate, args.engine.settings())?;
    let mut osc =
        args.osc.as_deref().map(OscSender::open).transpose().map_err(|cause| anyhow!("OSC: {cause}"))?;
    let mut last_osc_failure = None;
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
        // OSC goes first, since stdout's reader may be slow.
        for event in &events {
            if let Some(Err(cause)) = osc.as_mut().map(|osc| osc.send(event))
                && last_osc_failure.as_ref() != Some(&cause)
            {
                eprintln!("warning: OSC: {cause}");
                last_osc_failure = Some(cause);
            }
        }
        events.drain(..).try_for_each(|event| write_json(&mut out, &event))?;
        out.flush()?;
    }
    if held > 0 {
        eprintln!("warning: stdin ended in the middle of a frame; check --channels and --encoding");
    }
    Ok(())
}
