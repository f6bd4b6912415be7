//! Distances between segments and from isochrony, and the variety of patterns.

use std::collections::BTreeMap;

/// For the entropy, a segment's inner onsets are placed on this many steps of its duration: halves,
/// thirds, quarters, sixths and eighths then lie in the middle of a bin.
const ENTROPY_STEPS: f64 = 24.0;

/// The total adjustment that turns one segment into another of the same length (equation 1).
///
/// ```
/// assert_eq!(rhythmoscope::segments::segment_distance(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]), 9.0);
/// ```
pub fn segment_distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).sum()
}

/// The distance between the patterns of two segments of the same length, from 0 to 1 (equation 2).
/// Either may be given as intervals, as shares or as a ratio.
///
/// ```
/// assert_eq!(rhythmoscope::segments::pattern_distance(&[0.25, 0.75], &[3.0, 1.0]), 0.5);
/// ```
pub fn pattern_distance(first: &[f64], second: &[f64]) -> f64 {
    pattern(first).zip(pattern(second)).map(|(p, q)| (p - q).abs()).sum::<f64>() / 2.0
}

/// How far one segment is from equal intervals, from 0 to 1 (equation 3).
///
/// It is 0 for fewer than two intervals, or for none that lasts. Never allocates or panics.
pub fn anisochrony(intervals: &[f64]) -> f64 {
    let length = intervals.len() as f64;
    let spread: f64 = pattern(intervals).map(|share| (share - 1.0 / length).abs()).sum();
    let anisochrony = length / (2.0 * (length - 1.0)) * spread;
    if anisochrony.is_finite() { anisochrony } else { 0.0 }
}

/// Each interval's share of their sum.
pub(super) fn pattern(intervals: &[f64]) -> impl Iterator<Item = f64> + '_ {
    let duration: f64 = intervals.iter().sum();
    intervals.iter().map(move |interval| interval / duration)
}

/// The Shannon entropy of the segments' binned patterns, in bits.
pub(super) fn entropy_bits<'a>(segments: impl Iterator<Item = &'a [f64]>) -> f64 {
    let mut counts: BTreeMap<Vec<u8>, f64> = BTreeMap::new();
    for segment in segments {
        // The small start keeps a pattern on the edge of two bins, such as 1:15, in one of them.
        let bin = pattern(segment).scan(1e-5, |elapsed, share| {
            *elapsed += share;
            Some((*elapsed * ENTROPY_STEPS).round() as u8)
        });
        *counts.entry(bin.collect()).or_default() += 1.0;
    }
    let total: f64 = counts.values().sum();
    counts.values().map(|count| count / total * (total / count).log2()).sum()
}

/// NaN for no values.
pub(super) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
