//! The whole analysis, from onsets to cycles.

use super::clusters::{self, Cluster};
use super::measures::{anisochrony, entropy_bits, mean, pattern, pattern_distance};
use super::network::{self, Cycle, Transition};
use super::options::{Error, MOST_VALUES, Options};
use super::quantum::Quantum;
use super::runs::{self, IntervalRun};
use super::sorted::Sorted;
use crate::OnsetList;
use serde::Serialize;

/// All that was found in some pieces together. Serialised, it is the JSON of the command.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The intervals in a segment.
    pub length: usize,
    /// The figures for all pieces together.
    #[serde(flatten)]
    pub measures: Measures,
    /// The clusters, the largest first.
    pub clusters: Vec<Cluster>,
    /// How many segments belong to none.
    pub unclustered: usize,
    /// The frequent transitions between clusters, the most frequent first.
    pub transitions: Vec<Transition>,
    /// The repeating rhythms, the most frequent first, and 32 at most.
    pub cycles: Vec<Cycle>,
    #[serde(skip)]
    runs: Vec<IntervalRun>,
    #[serde(skip)]
    labels: Vec<Option<usize>>,
    /// The quantum, if it was given or the intervals bear it out.
    #[serde(skip)]
    pub grid_s: Option<f64>,
}

/// The figures that need no clustering.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measures {
    /// How many segments there are.
    pub segments: usize,
    /// The normalised pairwise variability index, from 0 to 200: of pairs, whatever the length.
    pub npvi: f64,
    /// The mean [`anisochrony`] of the segments.
    pub anisochrony: f64,
    /// Their mean [`pattern_distance`] to the reference, if there is one.
    pub reference_distance: Option<f64>,
    /// The entropy of their patterns in bits, with each onset rounded to a 24th of its segment.
    pub entropy: f64,
    /// The quantum in seconds, as given or as estimated. It means little unless `quantal`.
    pub quantum: f64,
    /// How near the intervals lie to multiples of the quantum, from 0 (as by chance) to 1 (on them).
    pub quantality: f64,
    /// Whether the quantality is 0.4 or more, and beyond what so few intervals reach by chance.
    pub quantal: bool,
}

/// A run of consecutive intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment<'a> {
    /// The index of its piece.
    pub piece: usize,
    /// When it begins.
    pub time_s: f64,
    /// Its intervals.
    pub intervals_s: &'a [f64],
    /// The index of its cluster.
    pub cluster: Option<usize>,
}

impl Segment<'_> {
    /// The sum of its intervals.
    pub fn duration_s(&self) -> f64 {
        self.intervals_s.iter().sum()
    }

    /// Each interval's share of the duration. The first share of a pair is its rhythm ratio.
    pub fn pattern(&self) -> impl Iterator<Item = f64> + '_ {
        pattern(self.intervals_s)
    }
}

/// Analyses pieces together. No segment or transition spans two of them.
///
/// For short segments it takes time close to linear in the number of onsets, and linear memory.
/// For long ones that all differ, the time grows with the square of that number.
pub fn analyze(pieces: &[OnsetList], options: &Options) -> Result<Analysis, Error> {
    analyze_watched(pieces, options, |_| ())
}

/// As [`analyze`], but tells `watch` now and then roughly what share of the clustering is done.
pub fn analyze_watched(
    pieces: &[OnsetList],
    options: &Options,
    mut watch: impl FnMut(f32),
) -> Result<Analysis, Error> {
    let runs = checked_runs(pieces, options)?;
    let intervals_s = Sorted::new(runs::intervals_s(&runs));
    let measures = Measures::of_runs(&runs, &intervals_s, options);
    let grid_s = options.quantum_s.or(measures.quantal.then_some(measures.quantum));

    let segments: Vec<&[f64]> = runs::windows(&runs, options.length).collect();
    let (clusters, labels) = clusters::find(&segments, &intervals_s, grid_s, options, &mut watch)?;
    let mut rest = &labels[..];
    let by_run =
        runs.iter().filter_map(|run| rest.split_off(..run.intervals_s.windows(options.length).len()));
    let steps = by_run.flat_map(|labels| labels.array_windows()).filter_map(|&[from, to]| Some([from?, to?]));
    let transitions = network::transitions(steps, options.min_transitions);
    Ok(Analysis {
        length: options.length,
        measures,
        unclustered: labels.iter().filter(|label| label.is_none()).count(),
        cycles: network::cycles(&clusters, &transitions, grid_s),
        clusters,
        transitions,
        runs,
        labels,
        grid_s,
    })
}

impl Analysis {
    /// The intervals of each stretch of playing without a break.
    pub fn runs(&self) -> impl Iterator<Item = &[f64]> {
        self.runs.iter().map(|run| &run.intervals_s[..])
    }

    /// Every segment, in order.
    pub fn segments(&self) -> impl Iterator<Item = Segment<'_>> + Clone {
        let starts = self
            .runs
            .iter()
            .flat_map(|run| run.starts_s.windows(self.length).map(|starts_s| (run.piece, starts_s[0])));
        starts
            .zip(runs::windows(&self.runs, self.length))
            .zip(&self.labels)
            .map(|(((piece, time_s), intervals_s), &cluster)| Segment { piece, time_s, intervals_s, cluster })
    }
}

impl Measures {
    /// Measures pieces together, without the cost of clustering them.
    pub fn of(pieces: &[OnsetList], options: &Options) -> Result<Self, Error> {
        let runs = checked_runs(pieces, options)?;
        Ok(Self::of_runs(&runs, &Sorted::new(runs::intervals_s(&runs)), options))
    }

    fn of_runs(runs: &[IntervalRun], intervals_s: &Sorted, options: &Options) -> Self {
        let segments = || runs::windows(runs, options.length);
        let quantum = Quantum::of(intervals_s, options.quantum_s);
        Self {
            segments: segments().count(),
            npvi: 200.0
                * mean(runs::windows(runs, 2).map(|pair| (pair[0] - pair[1]).abs() / (pair[0] + pair[1]))),
            anisochrony: mean(segments().map(anisochrony)),
            reference_distance: (options.reference.as_ref())
                .map(|reference| mean(segments().map(|segment| pattern_distance(segment, reference)))),
            entropy: entropy_bits(segments()),
            quantum: quantum.seconds,
            quantality: quantum.quantality,
            quantal: quantum.is_quantal,
        }
    }
}

/// The runs, of which at least one holds a segment.
fn checked_runs(pieces: &[OnsetList], options: &Options) -> Result<Vec<IntervalRun>, Error> {
    options.check()?;
    let runs = runs::split(pieces, options.max_interval_s);
    let longest = runs.iter().map(|run| run.intervals_s.len()).max().unwrap_or(0);
    if longest < options.length {
        let found = longest + usize::from(pieces.iter().any(|piece| !piece.strokes().is_empty()));
        return Err(Error::TooShort { needed: options.length.saturating_add(1), found });
    }
    let (segments, length) = (runs::windows(&runs, options.length).count(), options.length);
    if options.is_limited && segments.saturating_mul(length) > MOST_VALUES {
        return Err(Error::TooLarge { segments, length });
    }
    Ok(runs)
}
