//! Our own JSON, which states its version: files, the standalone's settings and the plugin's state.

use crate::{FileError, read_limited, text};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::fmt::Display;
use std::path::Path;

#[derive(Deserialize)]
struct JsonHeader {
    format: Option<String>,
    version: Option<u64>,
}

/// The text of a file, however an editor has saved it. `noun` is what users call it.
pub fn read_text(path: &Path, noun: &str, largest_mb: u64) -> Result<String, FileError> {
    Ok(text::decode(&read_limited(path, largest_mb, &format!("a {noun}"))?))
}

/// What the text holds, unless it is damaged or of a version after the `newest`.
pub fn parse<T: DeserializeOwned>(text: &str, noun: &str, newest: u64) -> Result<T, String> {
    // The version comes first, since a later one may have changed all the rest.
    match from_json::<JsonHeader>(text, noun)?.version {
        Some(later) if later > newest => Err(format!(
            "the {noun} is of version {later}, from a later Rhythmoscope; this one reads version {newest}"
        )),
        _ => from_json(text, noun),
    }
}

fn from_json<T: DeserializeOwned>(text: &str, noun: &str) -> Result<T, String> {
    serde_json::from_str(text).map_err(|error| damaged(noun, error))
}

fn damaged(noun: &str, cause: impl Display) -> String {
    format!("the {noun} is damaged: {cause}")
}

/// A kind of file that users hand around, and which therefore names its format too.
pub struct Kind {
    /// Says what the file is, to us and to whoever opens it.
    pub format: &'static str,
    /// Rises when an older program would misread a newer file. New fields alone do not raise it.
    pub version: u64,
    /// What users call it.
    pub noun: &'static str,
    /// What they are told of a file that is none.
    pub stranger: &'static str,
    /// A recording given by mistake is not read whole.
    pub largest_mb: u64,
}

impl Kind {
    /// As [`read_text`].
    pub fn text(&self, path: &Path) -> Result<String, FileError> {
        read_text(path, self.noun, self.largest_mb)
    }

    /// As [`parse`], if the text is of this kind.
    pub fn parse<T: DeserializeOwned>(&self, text: &str) -> Result<T, String> {
        match text.trim_start().chars().next() {
            None => return Err("the file is empty".into()),
            Some('{') => {}
            Some(_) => return Err(self.stranger.into()),
        }
        let JsonHeader { format, version } = from_json(text, self.noun)?;
        match version {
            _ if format.as_deref() != Some(self.format) => Err(self.stranger.into()),
            Some(1..) => parse(text, self.noun, self.version),
            _ => Err(self.damaged("it has no valid `version`")),
        }
    }

    /// The words for a file of this kind that cannot be used.
    pub fn damaged(&self, cause: impl Display) -> String {
        damaged(self.noun, cause)
    }
}
