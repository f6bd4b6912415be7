//! The sections of a track, for people.

use rhythmoscope_library::Track;
use rhythmoscope_plots::figure::clock_text;
use std::io::{self, Write};

/// The length of the bar that shows full energy.
const METER_CELLS: f32 = 10.0;

pub fn write_table(out: &mut dyn Write, track: &Track) -> io::Result<()> {
    // A tag or a file's name could hold a terminal's control codes.
    writeln!(out, "{}", heading(track).replace(|letter: char| letter.is_control() && letter != '\n', " "))?;
    writeln!(out, "\n{:>9}  {:>9}  {:>4}  {:<12}  energy", "start", "end", "bars", "section")?;
    let track = track.summary();
    for (section, region) in track.sections.iter().zip(track.regions()) {
        let [start, end] = [section.start, section.end].map(|time_s| clock_text(time_s, 1));
        let bars = track.bars_in(section).map_or("-".to_owned(), |bars| format!("{bars:.0}"));
        let meter = "■".repeat((section.energy * METER_CELLS).round() as usize);
        let row =
            format!("{start:>9}  {end:>9}  {bars:>4}  {:<12}  {:.2} {meter}", region.name, section.energy);
        writeln!(out, "{}", row.trim_end())?;
    }
    Ok(())
}

fn heading(track: &Track) -> String {
    let tags: Vec<&str> =
        [&track.tags.artist, &track.tags.title].into_iter().flatten().map(String::as_str).collect();
    let tags = if tags.is_empty() { String::new() } else { format!("{}, ", tags.join(" – ")) };
    let beat = match (track.bpm, &track.tempo_map[..]) {
        (Some(bpm), [first, later @ ..])
            if later.iter().all(|tempo| (tempo.bpm - first.bpm).abs() < 0.01) =>
        {
            let [count, unit] = first.signature();
            let metre = match unit {
                4 => format!("{count} beats a bar"),
                _ => format!("{} beats a bar in {count}/{unit}", first.beats_per_bar),
            };
            let markers =
                if later.is_empty() { String::new() } else { format!(", {} grid markers", later.len() + 1) };
            format!("{bpm:.2} BPM, {metre}{markers}")
        }
        (Some(bpm), _) => format!("about {bpm:.0} BPM, varying"),
        (None, _) => "no beat".to_owned(),
    };
    let beat = beat + if track.has_doubtful_grid() { " (check this grid by ear)" } else { "" };
    format!("{}\n{tags}{}, {beat}", track.path.display(), clock_text(track.duration_s, 0))
}
