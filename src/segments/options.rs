//! What an analysis can be asked, and why it can fail.

/// The most segments times their length, under [`Options::is_limited`].
pub(super) const MOST_VALUES: usize = 1_000_000_000;
/// The most steps to find every segment's neighbours, under [`Options::is_limited`]: a few minutes.
pub(super) const MOST_STEPS: f64 = 1e11;

/// The settings of [`analyze`](super::analyze). The defaults are the paper's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The intervals in a segment, 2 or more.
    pub length: usize,
    /// A longer interval is a rest, which no segment spans.
    pub max_interval_s: Option<f64>,
    /// The quantum, where it is known. Otherwise it is estimated.
    pub quantum_s: Option<f64>,
    /// A pattern to measure the distance to, such as `[7.0, 2.0, 3.0]`, as long as a segment.
    pub reference: Option<Vec<f64>>,
    /// The fewest segments in a cluster, 2 or more (§2.4).
    pub min_cluster_size: usize,
    /// Rarer transitions are left out of the network (§2.3).
    pub min_transitions: usize,
    /// Clusters are never told apart across a gap this small. Unless given, it is next to nothing
    /// for freely timed onsets, and up to 25 ms for onsets on a clock's ticks.
    pub resolution_s: Option<f64>,
    /// Refuse work that would take many minutes, before it begins. Off by default.
    pub is_limited: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            length: 2,
            max_interval_s: None,
            quantum_s: None,
            reference: None,
            min_cluster_size: 10,
            min_transitions: 15,
            resolution_s: None,
            is_limited: false,
        }
    }
}

impl Options {
    /// Whether an analysis would accept these options.
    pub fn check(&self) -> Result<(), Error> {
        let is_positive = |value: &f64| value.is_normal() && *value > 0.0;
        let times_s = [self.max_interval_s, self.quantum_s, self.resolution_s];
        let problem = if self.length < 2 {
            "a segment needs at least 2 intervals"
        } else if self.min_cluster_size < 2 {
            "a cluster needs at least 2 segments"
        } else if !times_s.iter().flatten().all(is_positive) {
            "the longest interval, the quantum and the resolution must be above 0"
        } else if self.reference.as_ref().is_some_and(|reference| reference.len() != self.length) {
            "the reference must have as many terms as a segment has intervals"
        } else if !self.reference.iter().flatten().all(is_positive) {
            "the terms of the reference must be above 0"
        } else if self.reference.iter().flatten().sum::<f64>().is_infinite() {
            "the terms of the reference are too large to add up"
        } else {
            return Ok(());
        };
        Err(Error::InvalidOptions(problem))
    }
}

/// Why there is no analysis.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or at odds with another.
    #[error("{0}")]
    InvalidOptions(&'static str),
    /// No piece has enough onsets between its rests for one segment.
    #[error("too short to analyse: a segment needs {needed} onsets in a row, and the most here is {found}")]
    TooShort {
        /// The onsets of one segment.
        needed: usize,
        /// The most that follow each other without a rest.
        found: usize,
    },
    /// Under [`Options::is_limited`], the segments hold too many intervals between them.
    #[error("{segments} segments of {length} intervals are over the limit of {MOST_VALUES} intervals in all")]
    TooLarge {
        /// How many segments there are.
        segments: usize,
        /// The intervals in each.
        length: usize,
    },
    /// Under [`Options::is_limited`], too many of the segments would have to be compared.
    #[error("clustering {segments} segments would take over {limit} billion steps, which is the limit", limit = MOST_STEPS / 1e9)]
    TooMuchWork {
        /// How many segments there are.
        segments: usize,
    },
}
