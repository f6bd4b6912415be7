//! Lets the lab hear audio as the engine does. `rhythmolab/programs.py` is its only caller.
//!
//! Its argument is a [`ProbeTask`] in JSON. It reads samples, channel after channel, or a network's inputs, and writes a line
//! of JSON and then numbers. All numbers outside JSON are little-endian `f32`.

mod form;
mod song;

use rhythmoscope::lab::{self, Networks};
use rhythmoscope::{Event, Settings};
use rhythmoscope_synth::Score;
use serde_json::json;
use std::collections::BTreeMap;
use std::error::Error;
use std::io::{Read, Write, stdin, stdout};

/// `weights` names a file.
#[derive(serde::Deserialize)]
#[serde(tag = "task", rename_all = "snake_case")]
enum ProbeTask {
    /// The inputs of the onset, the beat or the bar network, each after its time.
    Frames {
        rate_hz: u32,
        network: String,
        #[serde(default)]
        beats_s: Vec<f64>,
    },
    /// The inputs of the section networks of these names, each after the numbers that place it.
    Sections {
        rate_hz: u32,
        channels: usize,
        names: Vec<String>,
        joins_s: Vec<f64>,
        beats: Option<Vec<(f64, u8)>>,
        weights: String,
    },
    /// What a network says to inputs that are `width` long.
    Outputs { network: String, width: usize, weights: String },
    /// The report, and the live word on each section.
    Analyze { rate_hz: u32, channels: usize, weights: String, bpm_range: Option<[f32; 2]> },
    /// A random song, with its sections and beats.
    Song { rate_hz: u32, seed: u64 },
    /// The same, where each section is a named part of a form.
    Form { rate_hz: u32, seed: u64 },
}

fn main() -> Result<(), Box<dyn Error>> {
    let task = serde_json::from_str(&std::env::args().nth(1).ok_or("the task is missing")?)?;
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let given: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let split = |channels: usize| {
        given.chunks(given.len().div_ceil(channels).max(1)).map(<[f32]>::to_vec).collect::<Vec<_>>()
    };

    let (mut answer, mut tables) = (json!(null), BTreeMap::<&str, Vec<Vec<f32>>>::new());
    let mut add = |table, row| tables.entry(table).or_default().push(row);
    match task {
        ProbeTask::Frames { rate_hz, network, beats_s } => {
            lab::frame_inputs(&given, rate_hz, &beats_s, |name, time_s, input| {
                if name == network {
                    add(name, [&[time_s as f32], input].concat());
                }
            })?
        }
        ProbeTask::Sections { rate_hz, channels, names, joins_s, beats, weights } => {
            let take = |name, place: &[f64], input: &[f32]| {
                if names.iter().any(|wanted| wanted == name) {
                    add(
                        name,
                        place.iter().map(|&number| number as f32).chain(input.iter().copied()).collect(),
                    );
                }
            };
            lab::section_inputs(
                &split(channels),
                rate_hz,
                &joins_s,
                beats.as_deref(),
                &load(weights)?,
                take,
            )?;
        }
        ProbeTask::Outputs { network, width, weights } => {
            let outputs = lab::outputs(&load(weights)?, &network, given.chunks(width));
            tables.insert("outputs", outputs.ok_or("no network of that name reads inputs of that width")?);
        }
        ProbeTask::Analyze { rate_hz, channels, weights, bpm_range } => {
            let mut settings = Settings::default();
            settings.bpm_range = bpm_range.unwrap_or(settings.bpm_range);
            let mut analyzer = lab::analyzer(rate_hz, settings, load(weights)?)?;
            let mut updates = Vec::new();
            analyzer.process_with(&split(channels), &mut |event| {
                updates.extend(matches!(event, Event::Section(_)).then_some(event));
            });
            answer = json!(analyzer.finish());
            answer["updates"] = json!(updates);
        }
        ProbeTask::Song { rate_hz, seed } => {
            let (score, sections) = song::compose(seed);
            answer = json!({"sections": sections, "beats": beats(&score)});
            add("audio", score.render(rate_hz));
        }
        ProbeTask::Form { rate_hz, seed } => {
            let (score, is_dance, names) = form::compose(seed);
            let sections: Vec<_> = score.section_starts_s.iter().zip(names).collect();
            answer = json!({"sections": sections, "beats": beats(&score), "is_dance": is_dance});
            add("audio", score.render(rate_hz));
        }
    }
    let shapes: Vec<_> =
        tables.iter().map(|(name, rows)| (name, rows.len(), rows.first().map_or(0, Vec::len))).collect();
    writeln!(stdout(), "{}", json!([answer, shapes]))?;
    let numbers = tables.into_values().flatten().flatten();
    Ok(stdout().write_all(&numbers.flat_map(f32::to_le_bytes).collect::<Vec<_>>())?)
}

fn beats(score: &Score) -> Vec<(f64, u8)> {
    score.beats.iter().map(|beat| (beat.time_s, beat.bar_position)).collect()
}

fn load(path: String) -> Result<Networks, Box<dyn Error>> {
    Ok(Networks::load(&std::fs::read(&path).map_err(|error| format!("{path}: {error}"))?)?)
}
