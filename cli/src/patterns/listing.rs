//! What `patterns find` prints.

use crate::output::write_json;
use rhythmoscope::OnsetList;
use rhythmoscope::patterns::{Activation, Model, Tally};
use rhythmoscope_formats::text_cell;
use serde::Serialize;
use std::io::Write;

const SCHEMA: u32 = 1;

/// What was found in one file.
pub struct Findings {
    pub path: String,
    pub piece: OnsetList,
    pub activations: Vec<Activation>,
    pub tallies: Vec<Tally>,
}

impl Findings {
    fn onsets(&self) -> usize {
        self.piece.strokes().len()
    }
}

pub fn write_summary(out: &mut dyn Write, all: &[Findings]) -> anyhow::Result<()> {
    for (index, file) in all.iter().enumerate() {
        let gap = if index > 0 { "\n" } else { "" };
        writeln!(
            out,
            "{gap}{}: {} onsets, {} activations",
            file.path,
            file.onsets(),
            file.activations.len()
        )?;
        if !file.activations.is_empty() {
            writeln!(out, "\nLayer  Part  Activations  Coverage  Median scale  Rhythm")?;
        }
        for Tally { part, layer, rhythm, count, coverage, scale, .. } in &file.tallies {
            let Some(scale_s) = scale else { continue };
            let percent = 100.0 * coverage;
            writeln!(
                out,
                "{layer:>5}  {part:>4}  {count:>11}  {percent:>6.0} %  {scale_s:>10.3} s  {rhythm}"
            )?;
        }
    }
    Ok(())
}

pub fn write_object(out: &mut dyn Write, all: &[Findings]) -> anyhow::Result<()> {
    #[derive(Serialize)]
    struct PatternsJson<'a> {
        schema: u32,
        files: Vec<File<'a>>,
        activations: Vec<Placed<'a>>,
    }
    #[derive(Serialize)]
    struct File<'a> {
        path: &'a str,
        onsets: usize,
        parts: &'a [Tally],
    }
    #[derive(Serialize)]
    struct Placed<'a> {
        file: &'a str,
        #[serde(flatten)]
        activation: &'a Activation,
    }

    let files = all.iter().map(|file| File { path: &file.path, onsets: file.onsets(), parts: &file.tallies });
    let activations = all
        .iter()
        .flat_map(|file| file.activations.iter().map(|activation| Placed { file: &file.path, activation }));
    write_json(
        out,
        &PatternsJson { schema: SCHEMA, files: files.collect(), activations: activations.collect() },
    )
}

pub fn write_activations(out: &mut dyn Write, all: &[Findings]) -> anyhow::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["file", "part", "layer", "time", "scale", "magnitude", "missing"])?;
    for file in all {
        for Activation { part, layer, time, scale, magnitude, missing, .. } in &file.activations {
            table.serialize((text_cell(&file.path), part, layer, time, scale, magnitude, missing))?;
        }
    }
    Ok(table.flush()?)
}

pub fn write_features(out: &mut dyn Write, model: &Model, all: &[Findings]) -> anyhow::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_field("file")?;
    table.write_record(model.parts().map(|part| format!("part_{}", part.id)))?;
    for file in all {
        table.write_field(&*text_cell(&file.path))?;
        table.write_record(file.tallies.iter().map(|tally| tally.frequency.to_string()))?;
    }
    Ok(table.flush()?)
}
