//! Prints the sections of an audio file: `cargo run --example analyse_a_file track.flac`

use rhythmoscope::Settings;
use rhythmoscope_formats::audio::AudioFile;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name an audio file")?;
    let report = AudioFile::open(path)?.analyze(Settings::default(), &mut |_| {})?;
    for section in report.sections {
        println!("{:7.2} s  {} {}", section.start, section.label, section.kind.name());
    }
    Ok(())
}
