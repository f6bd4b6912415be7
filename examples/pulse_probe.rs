//! Lets `training/pulse` hear audio as the engine does.
//!
//! Reads mono 32-bit floats from standard input. Writes a network's inputs as 32-bit floats, or
//! the events that the given weights find as JSON.

use rhythmoscope::training::pulse;
use std::error::Error;
use std::io::{Read, Write, stdin, stdout};

const USAGE: &str = "usage: pulse_probe RATE (onsets | beats | events ONSET_WEIGHTS BEAT_WEIGHTS)";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let (rate_hz, task) = arguments.split_first().ok_or(USAGE)?;
    let rate_hz = rate_hz.parse()?;
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let audio: Vec<f32> = bytes.as_chunks().0.iter().map(|sample| f32::from_le_bytes(*sample)).collect();

    let to_bytes = |values: Vec<f32>| values.into_iter().flat_map(f32::to_le_bytes).collect();
    let output: Vec<u8> = match task {
        ["onsets"] => to_bytes(pulse::onset_features(&audio, rate_hz)),
        ["beats"] => to_bytes(pulse::beat_features(&audio, rate_hz)),
        ["events", onset_weights, beat_weights] => {
            let read = |path: &str| std::fs::read(path).map_err(|error| format!("{path}: {error}"));
            serde_json::to_vec(&pulse::events(&audio, rate_hz, &read(onset_weights)?, &read(beat_weights)?))?
        }
        _ => return Err(USAGE.into()),
    };
    Ok(stdout().write_all(&output)?)
}
