//! Our own JSON files, which begin with their format and its version.

use crate::{FileError, read_limited, text};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::path::Path;

/// One kind of file.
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

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

impl Kind {
    /// The text of a file, however an editor has saved it.
    pub fn text(&self, path: &Path) -> Result<String, FileError> {
        let bytes = read_limited(path, self.largest_mb, &format!("a {}", self.noun))?;
        Ok(text::decode(&bytes))
    }

    /// What the text holds, if it is of this kind and of a version that can be read.
    pub fn parse<T: DeserializeOwned>(&self, text: &str) -> Result<T, String> {
        match text.trim_start().chars().next() {
            None => return Err("the file is empty".into()),
            Some('{') => {}
            Some(_) => return Err(self.stranger.into()),
        }
        // The version comes first, since a later one may have changed all the rest.
        let header: Header = serde_json::from_str(text).map_err(|error| self.damaged(error))?;
        match header.version {
            _ if header.format.as_deref() != Some(self.format) => Err(self.stranger.into()),
            Some(later) if later > self.version => Err(format!(
                "the {} is of version {later}, from a later Rhythmoscope; this one reads version {}",
                self.noun, self.version
            )),
            Some(1..) => serde_json::from_str(text).map_err(|error| self.damaged(error)),
            _ => Err(self.damaged("it has no valid `version`")),
        }
    }

    /// The words for a file of this kind that cannot be used.
    pub fn damaged(&self, cause: impl std::fmt::Display) -> String {
        format!("the {} is damaged: {cause}", self.noun)
    }
}
