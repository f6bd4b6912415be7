//! Studies a list of onsets, a MIDI file or audio: `cargo run --example study_an_onset_list taps.csv`

use rhythmoscope::{segments, wavelet};
use rhythmoscope_formats::onsets::{self, ReadOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a file of onsets")?;
    let onsets = onsets::read(path, &ReadOptions::default())?.onsets;
    println!("tactus {:.3} s", wavelet::analyze(&onsets, &wavelet::Options::default())?.tactus.period);
    for cycle in segments::analyze(&[onsets], &segments::Options::default())?.cycles {
        println!("{} comes {} times", cycle.ratio, cycle.count);
    }
    Ok(())
}
