//! The quantum of which intervals are multiples (§1.5), which the paper takes as given.
//!
//! An interval x fits a quantum q by cos(2πx/q): 1 on a multiple, −1 halfway between two, and 0 on
//! average by chance. The mean fit is the quantality, and the estimate is the q that raises it most.

use super::measures::mean;
use super::runs::rounded_s;
use super::sorted::Sorted;
use std::f64::consts::TAU;

/// An interval this many times the median is a rest, over which no player keeps the grid.
const REST_MEDIANS: f64 = 8.0;
/// The search sees this many quantiles of the intervals at most.
const SEARCH_SAMPLES: usize = 1000;
/// From one candidate to the next: a tenth of a turn for an interval of 50 quanta.
const SEARCH_STEP: f64 = 1.002;
/// The short intervals are at most this many quanta.
const FINEST_DIVISION: f64 = 6.0;
/// Anything finer is the clock of an onset detector, unless the intervals are that short themselves.
const FINEST_QUANTUM_S: f64 = 0.04;
/// The fit that a grid must gain to be worth halving, since any part of a quantum fits as well.
const COST_PER_OCTAVE: f64 = 0.05;
/// A grid is divided when this share of the intervals needs the finer one.
const LEAST_OFF_GRID_SHARE: f64 = 0.03;
/// The fit of intervals that scatter by about a fifth of the quantum, beyond which neighbours blur.
const LEAST_QUANTALITY: f64 = 0.4;
/// How many standard errors a fit must lie above chance.
const LEAST_SIGNIFICANCE: f64 = 3.5;

/// A quantum, and how well the intervals bear it out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quantum {
    pub seconds: f64,
    pub quantality: f64,
    pub is_quantal: bool,
}

impl Quantum {
    /// Scores `given_s`, or else the best estimate. Needs at least one interval.
    pub fn of(intervals_s: &Sorted, given_s: Option<f64>) -> Self {
        let rest_s = REST_MEDIANS * intervals_s.median();
        let played_s = &intervals_s.values()[..intervals_s.values().partition_point(|&x| x <= rest_s)];
        let seconds = given_s.unwrap_or_else(|| estimate_s(intervals_s, played_s));
        Self {
            seconds,
            quantality: mean_fit(played_s, seconds).max(0.0),
            is_quantal: fits_clearly(played_s, seconds),
        }
    }
}

fn estimate_s(all_s: &Sorted, played_s: &[f64]) -> f64 {
    let stride = played_s.len().div_ceil(SEARCH_SAMPLES);
    let sample_s: Vec<f64> = played_s.iter().skip(stride / 2).step_by(stride).copied().collect();
    let finest_s = (all_s.short() / FINEST_DIVISION).max(FINEST_QUANTUM_S.min(0.75 * all_s.short()));
    let median_s = all_s.median();
    let coarsest_s = 1.25 * median_s;

    // A drifting tempo takes long intervals off the grid first, so they weigh less in the search.
    let weight = |interval_s: f64| (median_s / interval_s).min(1.0);
    let total_weight: f64 = sample_s.iter().copied().map(weight).sum();
    let score = |quantum_s: f64| {
        let weighted: f64 = sample_s.iter().map(|&x| weight(x) * fit(x, quantum_s)).sum();
        weighted / total_weight + COST_PER_OCTAVE * quantum_s.log2()
    };
    let candidates_s = std::iter::successors(Some(coarsest_s), |quantum_s| Some(quantum_s / SEARCH_STEP));
    let scored = candidates_s
        .take_while(|&quantum_s| quantum_s >= finest_s)
        .map(|quantum_s| (score(quantum_s), quantum_s));
    let best_s = scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(coarsest_s, |(_, quantum_s)| quantum_s);

    // A few sixteenths among many eighths hardly move the mean fit, and still set the quantum.
    let mut quantum_s = refined_s(played_s, best_s);
    while let Some(parts) = [2.0, 3.0]
        .into_iter()
        .find(|parts| quantum_s / parts >= finest_s && needs(played_s, quantum_s, *parts))
    {
        quantum_s = refined_s(played_s, quantum_s / parts);
    }
    rounded_s(quantum_s)
}

/// An interval under a quarter of the quantum is a flam or a grace note, and counts neither way.
fn fit(interval_s: f64, quantum_s: f64) -> f64 {
    (TAU * (interval_s / quantum_s).max(0.25).fract()).cos()
}

fn mean_fit(intervals_s: &[f64], quantum_s: f64) -> f64 {
    mean(intervals_s.iter().map(|&interval_s| fit(interval_s, quantum_s)))
}

fn fits_clearly(intervals_s: &[f64], quantum_s: f64) -> bool {
    // The cosine of a random phase has a variance of one half.
    let standard_error = (0.5 / intervals_s.len() as f64).sqrt();
    mean_fit(intervals_s, quantum_s) >= LEAST_QUANTALITY.max(LEAST_SIGNIFICANCE * standard_error)
}

/// How far an interval lies from the nearest multiple, in quanta.
fn miss(interval_s: f64, quantum_s: f64) -> f64 {
    let quanta = interval_s / quantum_s;
    (quanta - quanta.round().max(1.0)).abs()
}

/// Whether enough intervals miss the grid, and gather on one with `parts` steps to the quantum.
fn needs(intervals_s: &[f64], quantum_s: f64, parts: f64) -> bool {
    let off_grid_s: Vec<f64> =
        intervals_s.iter().copied().filter(|&x| miss(x, quantum_s) > 0.5 / parts).collect();
    off_grid_s.len() as f64 >= LEAST_OFF_GRID_SHARE * intervals_s.len() as f64
        && fits_clearly(&off_grid_s, quantum_s / parts)
}

/// The time that the intervals near the grid take, over the quanta that they count.
fn refined_s(intervals_s: &[f64], quantum_s: f64) -> f64 {
    let near_s = intervals_s.iter().filter(|&&interval_s| miss(interval_s, quantum_s) < 0.3);
    let quanta: f64 = near_s.clone().map(|interval_s| (interval_s / quantum_s).round()).sum();
    if quanta > 0.0 { near_s.sum::<f64>() / quanta } else { quantum_s }
}
