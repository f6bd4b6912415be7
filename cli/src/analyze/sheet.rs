//! The formats that tell of one track at a time.

use super::format::Format;
use super::table::write_table;
use rhythmoscope_formats::export::{self, Marker};
use rhythmoscope_library::FileAnalysis;
use std::io::{self, Write};
use std::path::Path;

/// `folder` is where the file will lie.
pub fn write(
    format: Format,
    out: &mut Vec<u8>,
    analysis: &FileAnalysis,
    folder: Option<&Path>,
) -> io::Result<()> {
    let track = analysis.track.summary();
    match (format, &analysis.report) {
        (Format::Json, Some(report)) => {
            serde_json::to_writer(&mut *out, report)?;
            writeln!(out)
        }
        (Format::Jams, Some(report)) => export::write_jams(out, &track, report),
        (Format::Audacity, _) => export::write_audacity(out, &track.regions()),
        (Format::Reaper, _) => {
            // Markers to jump to, and regions to loop and move.
            let points = track.regions().into_iter().map(|region| Marker { end_s: None, ..region });
            export::write_reaper(out, &points.chain(track.regions()).collect::<Vec<_>>())
        }
        (Format::Midi, _) => export::write_midi(out, &track.regions(), track.tempo_map),
        (Format::Cue, _) => export::write_cue_sheet(out, &track, folder),
        _ => write_table(out, &analysis.track),
    }
}
