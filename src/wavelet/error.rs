//! Why a rhythm could not be analysed.

/// Why a rhythm could not be analysed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are no onsets.
    #[error("no onsets; a rhythm needs at least two")]
    NoOnsets,
    /// There is one onset, and so no interval.
    #[error("only one onset; a rhythm needs at least two")]
    OneOnset,
    /// The onsets span this many seconds, which is too few or too many.
    #[error(
        "the onsets span {0:.3} s, but a rhythm must last from 50 ms to 24 hours; are the times in seconds?"
    )]
    Duration(f64),
    /// The magnitude has no peak within the scales.
    #[error("the rhythm has no ridge among the periods analysed")]
    NoRidge,
    /// [`TactusRule::Ridge`](super::TactusRule::Ridge) names a ridge that is not there.
    #[error("there is no ridge {number}; the rhythm has {count}, counted from 1")]
    NoSuchRidge {
        /// The number asked for.
        number: usize,
        /// How many there are.
        count: usize,
    },
    /// [`Anchor::Onset`](super::Anchor::Onset) names an onset that is not there.
    #[error("there is no onset {number}; the rhythm has {count}, counted from 1")]
    NoSuchOnset {
        /// The number asked for.
        number: usize,
        /// How many there are.
        count: usize,
    },
}
