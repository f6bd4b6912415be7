//! Lets the lab hear audio as the engine does. `rhythmolab/programs.py` is its only caller.
//!
//! Its argument is a [`Task`] in JSON. It reads mono samples, or a network's inputs, and writes a line
//! of JSON and then numbers. All numbers outside JSON are little-endian `f32`.

mod song;

use rhythmoscope::Settings;
use rhythmoscope::lab::{self, Networks};
use serde_json::json;
use std::collections::BTreeMap;
use std::error::Error;
use std::io::{Read, Write, stdin, stdout};

/// `weights` names a file.
#[derive(serde::Deserialize)]
#[serde(tag = "task", rename_all = "snake_case")]
enum Task {
    /// The inputs of the onset or the beat network, each after its time.
    Frames { rate_hz: u32, network: String },
    /// The inputs of the section networks, each after its two times.
    Sections { rate_hz: u32, starts_s: Vec<f64>, beats: Option<Vec<(f64, u8)>>, weights: String },
    /// What a network says to inputs that are `width` long.
    Outputs { network: String, width: usize, weights: String },
    /// The report.
    Analyze { rate_hz: u32, weights: String },
    /// A random song, with its sections and beats.
    Song { rate_hz: u32, seed: u64 },
}

fn main() -> Result<(), Box<dyn Error>> {
    let task = serde_json::from_str(&std::env::args().nth(1).ok_or("the task is missing")?)?;
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let given: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();

    let (mut answer, mut tables) = (json!(null), BTreeMap::<&str, Vec<Vec<f32>>>::new());
    let mut add = |table, row| tables.entry(table).or_default().push(row);
    match task {
        Task::Frames { rate_hz, network } => lab::frame_inputs(&given, rate_hz, |name, time_s, input| {
            if name == network {
                add(name, [&[time_s as f32], input].concat());
            }
        })?,
        Task::Sections { rate_hz, starts_s, beats, weights } => {
            let take = |name, times_s: [f64; 2], input: &[f32]| {
                add(name, [&times_s.map(|s| s as f32), input].concat())
            };
            lab::section_inputs(&given, rate_hz, &starts_s, beats.as_deref(), &load(weights)?, take)?;
        }
        Task::Outputs { network, width, weights } => {
            let outputs = lab::outputs(&load(weights)?, &network, given.chunks(width));
            tables.insert("outputs", outputs.ok_or("there is no such network")?);
        }
        Task::Analyze { rate_hz, weights } => {
            let mut analyzer = lab::analyzer(rate_hz, Settings::default(), load(weights)?)?;
            analyzer.process(&[given]);
            answer = json!(analyzer.finish());
        }
        Task::Song { rate_hz, seed } => {
            let (score, sections) = song::compose(seed);
            let beats: Vec<_> = score.beats.iter().map(|beat| (beat.time_s, beat.bar_position)).collect();
            answer = json!({"sections": sections, "beats": beats});
            add("audio", score.render(rate_hz));
        }
    }
    let shapes: Vec<_> =
        tables.iter().map(|(name, rows)| (name, rows.len(), rows.first().map_or(0, Vec::len))).collect();
    writeln!(stdout(), "{}", json!([answer, shapes]))?;
    let numbers = tables.into_values().flatten().flatten();
    Ok(stdout().write_all(&numbers.flat_map(f32::to_le_bytes).collect::<Vec<_>>())?)
}

fn load(path: String) -> Result<Networks, Box<dyn Error>> {
    Ok(Networks::load(&std::fs::read(&path).map_err(|error| format!("{path}: {error}"))?)?)
}
