//! Small signal-processing parts that several stages share.

mod autocorrelation;
mod columns;
mod recent;
pub(crate) mod vector;

pub(crate) use autocorrelation::Autocorrelation;
pub(crate) use columns::Columns;
pub(crate) use recent::Recent;

use std::borrow::Borrow;

/// Where the parabola through three equally spaced values peaks, from −0.5 to 0.5 around the middle.
pub(crate) fn peak_offset(before: f32, peak: f32, after: f32) -> f32 {
    let curvature = before - 2.0 * peak + after;
    if curvature < 0.0 { (0.5 * (before - after) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

/// The bell curve, 1 at its centre.
pub(crate) fn gaussian(distance: f32, sigma: f32) -> f32 {
    (-0.5 * (distance / sigma).powi(2)).exp()
}

/// The probability that has these log odds.
pub(crate) fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit.clamp(-30.0, 30.0)).exp())
}

/// The probabilities that have the first of these logits.
pub(crate) fn softmax<const COUNT: usize>(logits: &[f32]) -> [f32; COUNT] {
    let best = logits[..COUNT].iter().copied().fold(f32::MIN, f32::max);
    let odds: [f32; COUNT] = std::array::from_fn(|index| (logits[index] - best).max(-30.0).exp());
    let total: f32 = odds.iter().sum();
    odds.map(|odds| odds / total)
}

/// Certainty counts as a thousand to one.
pub(crate) fn logit(probability: f32) -> f32 {
    (probability / (1.0 - probability).max(1e-3)).ln()
}

/// The mean of numbers or of references to them, or 0 of none.
pub(crate) fn mean(values: impl IntoIterator<Item: Borrow<f32>, IntoIter: ExactSizeIterator>) -> f32 {
    let values = values.into_iter();
    let count = values.len().max(1);
    values.map(|value| *value.borrow()).sum::<f32>() / count as f32
}

/// The upper median, or 0 of nothing.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The means of `GROUPS` equal runs of values.
pub(crate) fn pooled<const GROUPS: usize, const VALUES: usize>(values: &[f32; VALUES]) -> [f32; GROUPS] {
    let size = VALUES / GROUPS;
    std::array::from_fn(|group| mean(&values[group * size..][..size]))
}

/// A Hann window whose values sum to 1.
pub(crate) fn hann(length: usize) -> Vec<f32> {
    let step = std::f64::consts::TAU / length as f64;
    (0..length).map(|index| ((1.0 - (step * (index as f64 + 0.5)).cos()) / length as f64) as f32).collect()
}

/// Zero for a decaying value that would otherwise become denormal, and slow.
pub(crate) fn flush_tiny(value: f32) -> f32 {
    if value.abs() < 1e-20 { 0.0 } else { value }
}
