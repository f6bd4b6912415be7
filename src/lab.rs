//! For training the networks: their inputs, exactly as the engine computes them, and an analyzer
//! that runs other weights. It needs the cargo feature `lab`.
//!
//! The networks' names and the meaning of their inputs change when the models do.

pub use crate::network::{BadWeights, Networks};

use crate::analyzer::Analyzer;
use crate::clock::HopClock;
use crate::engine::{Engine, Listener, UnsupportedSampleRate};
use crate::event::{Beat, Event};
use crate::hindsight::{self, Trace};
use crate::network::values;
use crate::settings::Settings;
use crate::spectrum::pooling::{POOLED_S, PooledAudio, Pooler};
use crate::spectrum::{Downmix, Spectrum};
use crate::{beat, onset, structure};

/// An analyzer that runs `networks` in place of the shipped ones.
pub fn analyzer(
    sample_rate_hz: u32,
    settings: Settings,
    networks: Networks,
) -> Result<Analyzer, UnsupportedSampleRate> {
    Analyzer::with_networks(sample_rate_hz, settings, networks)
}

/// What the network of that name says to each of a run of inputs. `None` if there is no such network, or
/// an input has the wrong width.
pub fn outputs<'a>(
    networks: &Networks,
    name: &str,
    inputs: impl Iterator<Item = &'a [f32]>,
) -> Option<Vec<Vec<f32>>> {
    let mut network = networks.0.get(name)?.clone();
    inputs.map(|input| network.push(input).map(Vec::from)).collect()
}

/// Gives `take` the name, the time in seconds and the input of the networks `onset`, every 10 ms of
/// mono audio, `beat`, every 20 ms, and `bars`, at each of `beats_s` but the last.
pub fn frame_inputs(
    audio: &[f32],
    sample_rate_hz: u32,
    beats_s: &[f64],
    mut take: impl FnMut(&'static str, f64, &[f32]),
) -> Result<(), UnsupportedSampleRate> {
    if !Engine::SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
        return Err(UnsupportedSampleRate(sample_rate_hz));
    }
    let mut clock = HopClock::new(sample_rate_hz);
    let mut downmix = Downmix::new(clock.longest_hop());
    let mut spectrum = Spectrum::new(sample_rate_hz, clock.longest_hop());
    let (mut rest, mut beat_features) = (audio, beat::features::BeatFeatures::new());
    let (mut pooler, mut frames) = (Pooler::default(), Vec::new());
    while let Some(hop) = rest.split_off(..clock.samples_left_in_hop())
        && let Some(now_s) = clock.advance(hop.len())
    {
        downmix.add(&[hop], 0..hop.len());
        let stereo = downmix.stereo();
        let frame = spectrum.push(downmix.finish_hop());
        take("onset", now_s, values(&onset::features::features(frame)));
        beat_features.push(frame).inspect(|input| take("beat", now_s, values(input)));
        frames.extend(pooler.push(frame, stereo));
    }
    let recording = PooledAudio { frames: &frames, end_s: frames.len() as f64 * POOLED_S };
    let mut bar_features = beat::bars::features::BarFeatures::new();
    for &span_s in beats_s.array_windows() {
        take("bars", span_s[0], values(&bar_features.push(recording, span_s)));
    }
    Ok(())
}

/// Gives `take` the name, some numbers that place the example, and the input of each section network.
/// Later networks read what earlier ones of `networks` say. `joins_s` are where further tracks begin.
///
/// `beats`, as times and places in the bar, stand in for those that `networks` find.
pub fn section_inputs(
    channels: &[Vec<f32>],
    sample_rate_hz: u32,
    joins_s: &[f64],
    beats: Option<&[(f64, u8)]>,
    networks: &Networks,
    mut take: impl FnMut(&'static str, &[f64], &[f32]),
) -> Result<(), UnsupportedSampleRate> {
    let (mut engine, mut heard) =
        (Engine::build(sample_rate_hz, Settings::default(), networks)?, BeatsAndTraces::default());
    engine.process(channels, &mut heard);
    let (live, with_hindsight) = match beats {
        Some(beats) => (as_tracked(beats), as_tracked(beats)),
        None => (heard.beats, hindsight::pulse(&heard.traces, networks, engine.settings()).beats),
    };
    let moments = hindsight::moments(&heard.traces);
    structure::live_examples(moments.clone(), &live, joins_s, networks, &mut take);
    let regions = structure::regions(moments, &with_hindsight, engine.heard_s());
    structure::hindsight_examples(&regions, joins_s, networks, &mut take);
    Ok(())
}

#[derive(Default)]
struct BeatsAndTraces {
    beats: Vec<Beat>,
    traces: Vec<Trace>,
}

impl Listener for BeatsAndTraces {
    fn event(&mut self, event: Event) {
        if let Event::Beat(beat) = event {
            self.beats.push(beat);
        }
    }

    fn trace(&mut self, trace: &Trace) {
        self.traces.push(*trace);
    }
}

fn as_tracked(beats: &[(f64, u8)]) -> Vec<Beat> {
    const CONFIDENCE: f32 = 0.8;
    let beats_per_bar = if beats.iter().any(|beat| beat.1 == 4) { 4 } else { 3 };
    let beat = |&[(time, bar_position), (next_s, _)]: &[(f64, u8); 2]| {
        let bpm = (60.0 / (next_s - time)) as f32;
        Beat {
            time,
            detected_at: time,
            bar_position,
            beats_per_bar,
            bpm,
            confidence: CONFIDENCE,
            ..Beat::default()
        }
    };
    beats.array_windows().map(beat).collect()
}
