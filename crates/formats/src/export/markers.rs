//! Named places in time, and the two text formats that editors import them from.

use crate::text_cell;
use std::io::{self, Write};

/// A named point or region. Times are seconds from the start; the writers take earlier ones as 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Marker {
    /// Any text.
    pub name: String,
    /// Where it is, or begins.
    pub start_s: f64,
    /// Where a region ends.
    pub end_s: Option<f64>,
}

impl Marker {
    fn span_s(&self) -> (f64, f64) {
        let start_s = self.start_s.max(0.0);
        (start_s, self.end_s.unwrap_or(start_s).max(start_s))
    }
}

/// Text for a format that has no way to escape a tab or a line break.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Writes labels for Audacity's File > Import > Labels.
pub fn write_audacity(mut out: impl Write, markers: &[Marker]) -> io::Result<()> {
    markers.iter().try_for_each(|marker| {
        let (start_s, end_s) = marker.span_s();
        writeln!(out, "{start_s:.6}\t{end_s:.6}\t{}", one_line(&marker.name))
    })
}

/// Writes a list for REAPER's Region/Marker Manager.
pub fn write_reaper(out: impl Write, markers: &[Marker]) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["#", "Name", "Start", "End", "Length"])?;
    let (mut points, mut regions) = (0, 0);
    for marker in markers {
        let (start_s, end_s) = marker.span_s();
        let (id, end, length) = if marker.end_s.is_some() {
            regions += 1;
            (format!("R{regions}"), reaper_time(end_s), reaper_time(end_s - start_s))
        } else {
            points += 1;
            (format!("M{points}"), String::new(), String::new())
        };
        let name = text_cell(&one_line(&marker.name)).into_owned();
        table.write_record([id, name, reaper_time(start_s), end, length])?;
    }
    table.flush()
}

/// Minutes and seconds: REAPER may take a bare number for bars and beats, as its ruler does.
fn reaper_time(time_s: f64) -> String {
    let time_ms = (time_s * 1e3).round() as u64;
    format!("{}:{:02}.{:03}", time_ms / 60_000, time_ms / 1000 % 60, time_ms % 1000)
}
