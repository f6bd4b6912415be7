//! Sections as rows of a spreadsheet.

use super::TrackSummary;
use crate::text_cell;
use std::io::{self, Write};

const COLUMNS: [&str; 14] = [
    "file", "title", "artist", "section", "start", "end", "label", "kind", "name", "energy", "bars", "bpm",
    "role", "track",
];

/// Writes a header, and a row for each section of each track.
pub fn write_csv(mut out: impl Write, tracks: &[TrackSummary]) -> io::Result<()> {
    // In memory first, because the csv crate would disguise the error of a closed pipe.
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(COLUMNS)?;
    for track in tracks {
        let file = track.path.to_string_lossy();
        for (number, (section, region)) in (1..).zip(track.sections.iter().zip(track.regions())) {
            table.write_record([
                &*text_cell(&file),
                &text_cell(&track.title),
                &text_cell(track.artist),
                &format!("{number}"),
                &format!("{:.3}", section.start),
                &format!("{:.3}", section.end),
                &section.label.to_string(),
                section.kind.name(),
                &region.name,
                &format!("{:.3}", section.energy),
                &track.bars_in(section).map_or_else(String::new, |bars| format!("{bars:.1}")),
                &track.bpm.map_or_else(String::new, |bpm| format!("{bpm:.2}")),
                section.role.name(),
                &section.track.to_string(),
            ])?;
        }
    }
    out.write_all(&table.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
