//! The tracks of a recorded set: as a table, as a CUE sheet, and as text to paste under an upload.

use super::format::Format;
use rhythmoscope::TracklistEntry;
use rhythmoscope_formats::export::{CueSheetTrack, one_line, write_cue_sheet_of};
use rhythmoscope_library::Track;
use rhythmoscope_plots::figure::clock_text;
use std::io::{self, Write};
use std::path::Path;

/// What DJs call a track that nobody has named yet.
const STRANGER: &str = "ID";

/// `folder` is where the file will lie.
pub fn write(
    format: Format,
    out: &mut Vec<u8>,
    set: &Track,
    entries: &[TracklistEntry],
    offset_s: f64,
    folder: Option<&Path>,
) -> io::Result<()> {
    let track = |entry: &TracklistEntry| CueSheetTrack {
        start_s: (entry.start + offset_s).max(0.0),
        title: entry.title.as_deref().unwrap_or(STRANGER).to_owned(),
        performer: entry.artist.clone().unwrap_or_default(),
    };
    let tracks: Vec<CueSheetTrack> = entries.iter().map(track).collect();
    match format {
        Format::Cue => write_cue_sheet_of(out, &set.summary(), tracks, folder),
        Format::Tracklist => tracks.iter().enumerate().try_for_each(|(index, track)| {
            // YouTube makes chapters only of a list that begins at 0:00.
            let start_s = if index == 0 { 0.0 } else { track.start_s };
            writeln!(out, "{} {}", clock_text(start_s, 0), name(track))
        }),
        _ => {
            let (path, length) = (one_line(&set.path.to_string_lossy()), clock_text(set.duration_s, 0));
            let known = entries.iter().filter(|entry| entry.path.is_some()).count();
            writeln!(out, "{path}\n{length}, {known} of {} tracks known\n", entries.len())?;
            writeln!(out, "{:>3}  {:>9}  {:>9}  track", "#", "start", "end")?;
            (1..).zip(entries).zip(&tracks).try_for_each(|((number, entry), track)| {
                let [start, end] = [entry.start, entry.end].map(|time_s| clock_text(time_s, 1));
                writeln!(out, "{number:>3}  {start:>9}  {end:>9}  {}", name(track))
            })
        }
    }
}

fn name(CueSheetTrack { title, performer, .. }: &CueSheetTrack) -> String {
    one_line(&if performer.is_empty() { title.clone() } else { format!("{performer} - {title}") })
}
