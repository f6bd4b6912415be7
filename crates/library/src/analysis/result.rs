//! All that is kept of an analysed file.

use crate::Track;
use rhythmoscope::Report;
use rhythmoscope_formats::replace::Stamp;
use serde::{Deserialize, Serialize};

/// One file's result.
#[derive(Default, Serialize, Deserialize)]
pub struct FileAnalysis {
    /// Its summary.
    pub track: Track,
    /// The faults that were read past.
    pub warnings: Vec<String>,
    /// Whether the file ends too early.
    pub is_cut_short: bool,
    /// A hundred times the size of the rest, so only there when it was asked for.
    pub report: Option<Report>,
    /// Whether it comes from the cache.
    #[serde(skip)]
    pub is_remembered: bool,
    /// The state of the file that it is of.
    #[serde(skip)]
    pub stamp: Stamp,
}
