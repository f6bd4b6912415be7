//! A pattern found in a piece.

use super::cover::OnsetSet;
use serde::Serialize;

/// One occurrence of a part. Its events fall near `time + scale * position`, for each position in
/// the part's [`events`](super::Part::events).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Activation {
    /// The part's id.
    pub part: u32,
    /// The part's layer, from 1 up.
    pub layer: usize,
    /// When its first event falls, in seconds.
    pub time: f64,
    /// The seconds from its first event to its last.
    pub scale: f64,
    /// The mean accent of its events, a hallucinated one counting as 0.
    pub magnitude: f32,
    /// The number of its events that were hallucinated.
    pub missing: usize,
    #[serde(skip)]
    pub(super) heard: OnsetSet,
}

impl Activation {
    /// The indices of the strokes that it is made of.
    pub fn onsets(&self) -> impl Iterator<Item = usize> + use<> {
        self.heard.indices()
    }
}
