//! What the command found, as its JSON has it.

use rhythmoscope::segments::{Analysis, Measures};
use serde::Serialize;

/// One file's own figures.
#[derive(Serialize)]
pub struct FileMeasures {
    pub path: String,
    pub onsets: usize,
    #[serde(flatten)]
    pub measures: Measures,
}

#[derive(Serialize)]
pub struct Results {
    pub schema: u32,
    #[serde(flatten)]
    pub analysis: Analysis,
    pub files: Vec<FileMeasures>,
}
