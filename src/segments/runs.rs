//! Onsets to unbroken runs of intervals.

use crate::OnsetList;

/// Intervals are rounded to nanoseconds, so that equal ones stay equal wherever in time they lie.
const STEPS_PER_S: f64 = 1e9;

/// Intervals that follow each other in one piece, with no rest between them.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct IntervalRun {
    pub piece: usize,
    /// When each interval begins.
    pub starts_s: Vec<f64>,
    pub intervals_s: Vec<f64>,
}

/// Breaks each piece at its rests. The runs are in order, and none is empty.
pub(super) fn split(pieces: &[OnsetList], max_interval_s: Option<f64>) -> Vec<IntervalRun> {
    let mut runs = Vec::new();
    for (piece, onsets) in pieces.iter().enumerate() {
        let timed: Vec<(f64, f64)> = (onsets.strokes().iter().zip(onsets.intervals_s()))
            .map(|(stroke, interval_s)| (stroke.time_s, rounded_s(interval_s).max(1.0 / STEPS_PER_S)))
            .collect();
        let between_rests = timed.split(|&(_, interval_s)| interval_s > max_interval_s.unwrap_or(f64::MAX));
        runs.extend(between_rests.filter(|run| !run.is_empty()).map(|run| {
            let (starts_s, intervals_s) = run.iter().copied().unzip();
            IntervalRun { piece, starts_s, intervals_s }
        }));
    }
    runs
}

/// To the nearest nanosecond.
pub(super) fn rounded_s(time_s: f64) -> f64 {
    (time_s * STEPS_PER_S).round() / STEPS_PER_S
}

/// Every segment of `length` intervals, in order.
pub(super) fn windows(runs: &[IntervalRun], length: usize) -> impl Iterator<Item = &[f64]> + Clone {
    runs.iter().flat_map(move |run| run.intervals_s.windows(length))
}

/// Every interval, in order.
pub(super) fn intervals_s(runs: &[IntervalRun]) -> impl Iterator<Item = f64> + '_ {
    runs.iter().flat_map(|run| &run.intervals_s).copied()
}
