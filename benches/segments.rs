//! Time and memory of a whole segment analysis of 100,000 onsets.
//!
//! `cargo bench --bench segments -- FOLDER` also saves the onsets there, for `lab time-segments`.

mod measure;

use fastrand::Rng;
use rhythmoscope::OnsetList;
use rhythmoscope::segments::{Options, analyze};
use std::error::Error;
use std::fs;
use std::path::PathBuf;

const ONSETS: usize = 100_000;
const SIXTEENTH_S: f64 = 0.125;

/// Draws one interval, in seconds.
type Player = fn(&mut Rng) -> f64;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().skip(1).find(|argument| !argument.starts_with("--")).map(PathBuf::from);
    let players: [(&str, Player); 3] = [
        ("quantised", |random| {
            SIXTEENTH_S * if random.f64() < 0.9 { 1.0 } else { f64::from(random.u8(2..=4)) }
        }),
        ("humanised", |random| {
            SIXTEENTH_S * f64::from(random.u8(1..=4)) + 0.02 * (random.f64() - random.f64())
        }),
        ("uniform", |random| 0.2 + 1.8 * random.f64()),
    ];
    for (name, player) in players {
        let (mut random, mut time_s) = (Rng::with_seed(1), 0.0);
        let piece = OnsetList::from_times((0..ONSETS).map(|_| {
            time_s += player(&mut random);
            time_s
        }));
        if let Some(folder) = &folder {
            let lines: String = piece.strokes().iter().map(|stroke| format!("{}\n", stroke.time_s)).collect();
            fs::create_dir_all(folder)?;
            fs::write(folder.join(name).with_extension("txt"), lines)?;
        }
        let (cpu_s, analysis) =
            measure::fastest(|| analyze(std::slice::from_ref(&piece), &Options::default()));
        println!("{name:10} {cpu_s:6.2} s  {:4} clusters", analysis?.clusters.len());
    }
    println!("peak memory {} MB", measure::peak_memory_mb());
    Ok(())
}
