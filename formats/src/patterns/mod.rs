//! Pattern models as JSON files.

use crate::{FileError, InFile, replace_file};
use rhythmoscope::patterns::{Layer, Model};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

/// Says what the file is, to us and to whoever opens it.
const FORMAT: &str = "rhythmoscope-patterns";
/// Rises when an older program would misread a newer file. New fields alone do not raise it.
const VERSION: u64 = 1;
/// Several times the largest possible model. A recording given by mistake is not read whole.
const LARGEST_BYTES: u64 = 64 << 20;

/// What every version begins with.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: String,
    version: u64,
    window: usize,
    layers: Vec<Layer>,
}

/// Reads a model, or says why the file is not a sound one.
pub fn read_model(path: &Path) -> Result<Model, FileError> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(LARGEST_BYTES).read_to_end(&mut bytes)).in_file(path)?;
    // Editors on Windows may save it with a byte order mark, or as UTF-16.
    parse(&encoding_rs::UTF_8.decode(&bytes).0).in_file(path)
}

/// Writes a model. A file that is already there stays whole if that fails.
pub fn write_model(path: &Path, model: &Model) -> Result<(), FileError> {
    let stored = Stored {
        format: FORMAT.into(),
        version: VERSION,
        window: model.window(),
        layers: model.layers().to_vec(),
    };
    replace_file(path, |out| {
        serde_json::to_writer_pretty(&mut *out, &stored)?;
        writeln!(out)
    })
}

fn parse(text: &str) -> Result<Model, String> {
    const NOT_A_MODEL: &str = "not a pattern model; `rhythmoscope patterns learn` writes one";
    let damaged = |cause: &dyn std::fmt::Display| format!("the model is damaged: {cause}");
    match text.trim_start().chars().next() {
        None => return Err("the file is empty".into()),
        Some('{') => {}
        Some(_) => return Err(NOT_A_MODEL.into()),
    }
    // The version comes first, since a later one may have changed all the rest.
    let header: Header = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    match (header.format.as_deref(), header.version) {
        (Some(FORMAT), Some(VERSION)) => {}
        (Some(FORMAT), Some(later)) if later > VERSION => {
            return Err(format!(
                "the model is of version {later}, from a later Rhythmoscope; this one reads version {VERSION}"
            ));
        }
        (Some(FORMAT), _) => return Err(damaged(&"it has no valid `version`")),
        _ => return Err(NOT_A_MODEL.into()),
    }
    let stored: Stored = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    Model::new(stored.window, stored.layers).map_err(|error| damaged(&error))
}
