//! CUE sheets, for splitting a recorded mix or burning it to a CD.

use super::TrackSummary;
use super::markers::one_line;
use crate::audio::Preamble;
use rhythmoscope::Role;
use std::io::{self, Write};
use std::path::Path;

/// A CD, and so a CUE sheet, has no more tracks.
pub const MOST_CUE_SHEET_TRACKS: usize = 99;
/// A CD's sectors.
const FRAMES_PER_S: u64 = 75;

/// A part of the audio file, which lasts until the next.
pub struct CueSheetTrack {
    /// Where it begins.
    pub start_s: f64,
    /// Its name.
    pub title: String,
    /// Empty if it is not known.
    pub performer: String,
}

/// Writes a track for each section that sounds, as [`write_cue_sheet_of`] does.
pub fn write_cue_sheet(out: impl Write, track: &TrackSummary, folder: Option<&Path>) -> io::Result<()> {
    let sounding = track.regions().into_iter().zip(track.sections).filter(|(_, it)| it.role != Role::Silence);
    let parts = sounding.map(|(it, _)| CueSheetTrack {
        start_s: it.start_s,
        title: it.name,
        performer: String::new(),
    });
    write_cue_sheet_of(out, track, parts.collect(), folder)
}

/// Writes a track for each of a file's `parts`; past 99, the shortest join the one before them.
///
/// `folder` is where the sheet will lie. The audio file is named in full unless it lies there too.
pub fn write_cue_sheet_of(
    mut out: impl Write,
    track: &TrackSummary,
    parts: Vec<CueSheetTrack>,
    folder: Option<&Path>,
) -> io::Result<()> {
    let mut lines = vec![concat!("REM COMMENT \"Rhythmoscope ", env!("CARGO_PKG_VERSION"), "\"").to_owned()];
    if !track.artist.is_empty() {
        lines.push(format!("PERFORMER {}", quoted(track.artist)));
    }
    lines.push(format!("TITLE {}", quoted(&track.title)));
    let file = name_of_audio(track, folder)?;
    lines.push(format!("FILE \"{file}\" {}", file_kind(track)));
    for (number, part) in (1..).zip(fitted(parts, track)) {
        let frame = frame_at(part.start_s);
        let seconds = frame / FRAMES_PER_S;
        lines.push(format!("  TRACK {number:02} AUDIO"));
        lines.push(format!("    TITLE {}", quoted(&part.title)));
        if !part.performer.is_empty() {
            lines.push(format!("    PERFORMER {}", quoted(&part.performer)));
        }
        lines.push(format!(
            "    INDEX 01 {:02}:{:02}:{:02}",
            seconds / 60,
            seconds % 60,
            frame % FRAMES_PER_S
        ));
    }
    let sheet = lines.join("\r\n");
    // Without a byte-order mark, Windows programs take the sheet to be in the system's code page.
    write!(out, "{}{sheet}\r\n", if sheet.is_ascii() { "" } else { "\u{feff}" })
}

fn frame_at(time_s: f64) -> u64 {
    (time_s * FRAMES_PER_S as f64).round() as u64
}

/// As many of the parts as a sheet can hold, from the start of the file.
fn fitted(mut parts: Vec<CueSheetTrack>, track: &TrackSummary) -> Vec<CueSheetTrack> {
    parts.dedup_by_key(|part| frame_at(part.start_s));
    match parts.first_mut() {
        // Splitters throw away what lies before the first track.
        Some(first) => first.start_s = 0.0,
        None => parts.push(CueSheetTrack {
            start_s: 0.0,
            title: track.title.to_string(),
            performer: String::new(),
        }),
    }
    while parts.len() > MOST_CUE_SHEET_TRACKS {
        let start = |index: usize| frame_at(parts.get(index).map_or(track.duration_s, |part| part.start_s));
        let shortest = (1..parts.len()).min_by_key(|&index| start(index + 1).saturating_sub(start(index)));
        parts.remove(shortest.unwrap_or(1));
    }
    parts
}

/// What a sheet in `folder` calls a track's file, unless the format has no way to say it.
fn name_of_audio(track: &TrackSummary, folder: Option<&Path>) -> io::Result<String> {
    let path = track.absolute_path();
    let real = |folder: &Path| Path::new(".").join(folder).canonicalize().ok();
    let is_beside = folder.is_none_or(|folder| real(folder) == path.parent().and_then(real));
    let name = if is_beside { path.file_name().unwrap_or_default() } else { path.as_os_str() };
    let fault = match name.to_str() {
        None => "is not UTF-8 text",
        // Players agree on no escape.
        Some(name) if name.contains('"') => "has a quotation mark",
        Some(name) if name.contains(char::is_control) => "has a line break or the like",
        Some(name) => return Ok(name.to_owned()),
    };
    Err(io::Error::other(format!("a CUE sheet cannot name a file whose path {fault}; rename it")))
}

fn file_kind(track: &TrackSummary) -> &'static str {
    let is_aiff =
        track.path.extension().is_some_and(|it| it.to_string_lossy().to_lowercase().starts_with("aif"));
    match track.preamble {
        Preamble::Mp3 { .. } => "MP3",
        _ if is_aiff => "AIFF",
        // By custom this stands for all that is decoded to samples, FLAC too.
        _ => "WAVE",
    }
}

/// The format cannot escape a straight quotation mark, so those within become curly.
fn quoted(text: &str) -> String {
    let mut marks = ['“', '”'].into_iter().cycle();
    let curled = |letter| if letter == '"' { marks.next().unwrap_or(letter) } else { letter };
    format!("\"{}\"", one_line(text).chars().map(curled).collect::<String>())
}
