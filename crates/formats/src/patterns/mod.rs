//! Pattern models as JSON files.

use crate::versioned::Kind;
use crate::{FileError, InFile, replace_file};
use rhythmoscope::patterns::{Layer, Model};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::Path;

const MODEL: Kind = Kind {
    format: "rhythmoscope-patterns",
    version: 1,
    noun: "model",
    stranger: "not a pattern model; `rhythmoscope patterns learn` writes one",
    // Several times the largest possible model.
    largest_mb: 64,
};

#[derive(Serialize, Deserialize)]
struct StoredModel {
    format: String,
    version: u64,
    window: usize,
    layers: Vec<Layer>,
}

/// Reads a model, or says why the file is not a sound one.
pub fn read_model(path: &Path) -> Result<Model, FileError> {
    let stored: StoredModel = MODEL.parse(&MODEL.text(path)?).in_file(path)?;
    Model::new(stored.window, stored.layers).map_err(|error| MODEL.damaged(error)).in_file(path)
}

/// Writes a model. A file that is already there stays whole if that fails.
pub fn write_model(path: &Path, model: &Model) -> Result<(), FileError> {
    let stored = StoredModel {
        format: MODEL.format.into(),
        version: MODEL.version,
        window: model.window(),
        layers: model.layers().to_vec(),
    };
    replace_file(path, |out| {
        serde_json::to_writer_pretty(&mut *out, &stored)?;
        writeln!(out)
    })
}
