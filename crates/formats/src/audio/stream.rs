//! What the readers of plain and of encoded samples both give.

use super::cause::Cause;
use serde::{Deserialize, Serialize};

/// What lies in a lossy file before the music, which some programs play and others skip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Preamble {
    /// Nothing that programs disagree about.
    #[default]
    None,
    /// That of an MP3 file.
    Mp3 {
        /// The delay of encoder and decoder.
        delay_s: f64,
        /// The length of the Xing or Info frame before that, or 0.
        header_s: f64,
        /// Whether that frame holds a LAME tag with the right checksum.
        lame_tag_is_valid: bool,
    },
    /// That of an AAC file.
    Aac {
        /// The encoder's delay.
        delay_s: f64,
    },
}

/// What a file says of itself.
pub(super) struct StreamHeader {
    pub sample_rate_hz: u32,
    pub frames: Option<u64>,
    pub preamble: Preamble,
}

/// The samples of a file.
pub(super) trait SampleStream: Send {
    /// Replaces `block` with the next samples. Returns false at the end.
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool, Cause>;
    fn warnings(&self) -> Vec<String>;
    fn is_cut_short(&self) -> bool;
}
