//! The analysis as a summary, a JSON object or a table.

use crate::output::write_json;
use clap::ValueEnum;
use rhythmoscope::OnsetList;
use rhythmoscope::wavelet::{Analysis, Padding};
use rhythmoscope_plots::figure::clock_text;
use rhythmoscope_plots::wavelet::period_text;
use serde::Serialize;
use std::io::Write;
use std::path::Path;

/// The version of the JSON object. Fields may be added without changing it.
const SCHEMA: u32 = 1;
/// How many ridges the summary lists, besides the tactus.
const LISTED_RIDGES: usize = 12;

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Table {
    /// A row for each ridge
    #[default]
    Ridges,
    /// The period of the tactus, every 50 ms
    Tactus,
    /// A row for each tap
    Taps,
}

pub fn write_summary(out: &mut dyn Write, onsets: &OnsetList, analysis: &Analysis) -> anyhow::Result<()> {
    let Analysis { ridges, tactus, taps, .. } = analysis;
    let onsets_s: Vec<f64> = onsets.strokes().iter().map(|stroke| stroke.time_s).collect();
    writeln!(out, "Onsets  {}", count_and_span(&onsets_s))?;
    let others = match tactus.ridges.len() - 1 {
        0 => String::new(),
        count => format!(" and {count} more of its level"),
    };
    writeln!(out, "Tactus  {} (ridge {}{others})", period_text(tactus.period), tactus.ridges[0])?;
    writeln!(out, "Taps    {}", count_and_span(taps))?;

    writeln!(out, "\nRidge  Period (s)     BPM  Magnitude      From        To")?;
    let listed =
        ridges.iter().filter(|ridge| ridge.number <= LISTED_RIDGES || ridge.number == tactus.ridges[0]);
    let mut unlisted = ridges.len();
    for ridge in listed {
        writeln!(
            out,
            "{:>5}  {:>10.3}  {:>6.1}  {:>9.2}  {:>8}  {:>8}{}",
            ridge.number,
            ridge.period,
            60.0 / ridge.period,
            ridge.magnitude,
            clock_text(ridge.start, 1),
            clock_text(ridge.end, 1),
            if tactus.ridges.contains(&ridge.number) { "  tactus" } else { "" }
        )?;
        unlisted -= 1;
    }
    if unlisted > 0 {
        writeln!(out, "and {unlisted} shorter or fainter; --format csv lists all")?;
    }
    Ok(())
}

fn count_and_span(times_s: &[f64]) -> String {
    match times_s {
        [first, .., last] => {
            format!("{}, from {} to {}", times_s.len(), clock_text(*first, 2), clock_text(*last, 2))
        }
        _ => times_s.len().to_string(),
    }
}

pub fn write_object(
    out: &mut dyn Write,
    path: &Path,
    onsets: &OnsetList,
    padding: Padding,
    analysis: &Analysis,
) -> anyhow::Result<()> {
    #[derive(Serialize)]
    struct WaveletJson<'a> {
        schema: u32,
        path: &'a str,
        onset_count: usize,
        padding: Padding,
        #[serde(flatten)]
        analysis: &'a Analysis,
    }
    let (path, onset_count) = (&path.to_string_lossy(), onsets.strokes().len());
    write_json(out, &WaveletJson { schema: SCHEMA, path, onset_count, padding, analysis })
}

pub fn write_table(out: &mut dyn Write, table: Table, analysis: &Analysis) -> anyhow::Result<()> {
    let mut rows = csv::Writer::from_writer(out);
    match table {
        Table::Ridges => analysis.ridges.iter().try_for_each(|ridge| rows.serialize(ridge))?,
        Table::Tactus => analysis.tactus.curve.iter().try_for_each(|point| rows.serialize(point))?,
        Table::Taps => {
            rows.write_record(["time"])?;
            analysis.taps.iter().try_for_each(|tap| rows.serialize(tap))?;
        }
    }
    Ok(rows.flush()?)
}
