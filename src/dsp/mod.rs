//! Small signal-processing parts that several stages share.

mod autocorrelation;
mod recent;
pub(crate) mod vector;

pub(crate) use autocorrelation::Autocorrelation;
pub(crate) use recent::Recent;

/// Where the parabola through three equally spaced values peaks, from −0.5 to 0.5 around the middle.
pub(crate) fn peak_offset(before: f32, peak: f32, after: f32) -> f32 {
    let curvature = before - 2.0 * peak + after;
    if curvature < 0.0 { (0.5 * (before - after) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

/// The bell curve, 1 at its centre.
pub(crate) fn gaussian(distance: f32, sigma: f32) -> f32 {
    (-0.5 * (distance / sigma).powi(2)).exp()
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
