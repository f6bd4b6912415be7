//! Serves `training/form`: the inputs of the section models for one piece.
//!
//! Its argument is JSON: `[sample rate, section starts, beats or null]`. It reads mono samples
//! and writes rows, both as little-endian `f32`.

use std::error::Error;
use std::io::{Read, Write};

fn main() -> Result<(), Box<dyn Error>> {
    let piece = std::env::args().nth(1).ok_or("the piece's description is missing")?;
    let (sample_rate_hz, starts_s, beats): (u32, Vec<f64>, Option<Vec<_>>) = serde_json::from_str(&piece)?;
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let audio: Vec<f32> = bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect();
    let rows = rhythmoscope::training::form::examples(&audio, sample_rate_hz, &starts_s, beats.as_deref())?;
    let bytes: Vec<u8> = rows.into_iter().flat_map(f32::to_le_bytes).collect();
    Ok(std::io::stdout().write_all(&bytes)?)
}
