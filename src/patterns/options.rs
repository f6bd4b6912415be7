//! What learning can be asked, and why it can fail.

use super::budget::TooMuchWork;

/// How to learn. The paper names its thresholds but gives no values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Learning {
    /// The number of layers. Learning ends sooner if a layer finds nothing that repeats.
    pub layers: usize,
    /// Layer 0 pairs each onset with this many later ones, from 1 to [`Model::WIDEST_WINDOW`](super::Model::WIDEST_WINDOW).
    pub window: usize,
    /// τ_L: the co-occurrences, for each onset, that make a peak of a histogram a candidate.
    pub candidate_threshold: f64,
    /// τ_C: the share by which a part must increase the onsets and intervals that its layer explains.
    pub gain_threshold: f64,
    /// τ_P: the share of the onsets and intervals at which a layer is complete.
    pub coverage_threshold: f64,
    /// The most parts on a layer, up to [`Model::MOST_PARTS`](super::Model::MOST_PARTS).
    pub most_parts: usize,
    /// The most threads to use, the caller's included. None outlives the call, and their number
    /// does not change the model.
    pub threads: usize,
    /// Refuse a layer, before it begins, if the work from there on would take many minutes. Off by
    /// default.
    pub is_limited: bool,
}

impl Default for Learning {
    /// Five layers, on the calling thread.
    fn default() -> Self {
        Self {
            layers: 5,
            window: 2,
            candidate_threshold: 0.002,
            gain_threshold: 0.015,
            coverage_threshold: 0.98,
            most_parts: 10,
            threads: 1,
            is_limited: false,
        }
    }
}

/// Why no model was learned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// Not even layer 1 has a part.
    #[error("no rhythm repeats often enough to be learned")]
    NothingRepeats,
    /// The caller asked to stop.
    #[error("learning was cancelled")]
    Cancelled,
    /// The work would pass the limit that [`Learning::is_limited`] asks for.
    #[error(transparent)]
    TooMuchWork(#[from] TooMuchWork),
}
