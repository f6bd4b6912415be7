//! Kernel density estimates.

use crate::figure::{Axis, Point};
use rhythmoscope::segments::Sorted;

const STEPS: usize = 480;
/// The kernel's width as a share of the axis. Silverman's rule assumes one mode, and would blur
/// 2:3 into 1:2 without the upper limit; the lower one gives exact values a visible peak.
const BANDWIDTHS: [f64; 2] = [0.004, 0.015];

/// Points of (value, density) along an axis. The density is per length of the axis.
pub(super) fn along(axis: &Axis, values: &Sorted) -> Vec<Point> {
    let share = |value: f64| axis.scale.share(axis.range, value);

    let count = values.values().len() as f64;
    let sigma = (share(values.quantile(0.75)) - share(values.quantile(0.25))) / 1.34;
    let bandwidth = (0.9 * sigma * count.powf(-0.2)).clamp(BANDWIDTHS[0], BANDWIDTHS[1]);
    let mut bins = [0.0; STEPS + 1];
    for share in values.values().iter().map(|&value| share(value)).filter(|share| (0.0..=1.0).contains(share))
    {
        bins[(share * STEPS as f64).round() as usize] += 1.0;
    }

    let scale = count * bandwidth * std::f64::consts::TAU.sqrt();
    let bell = |lag: usize| (-0.5 * (lag as f32 / (bandwidth as f32 * STEPS as f32)).powi(2)).exp();
    let kernel: Vec<f64> = (0..=STEPS).map(|lag| f64::from(bell(lag)) / scale).collect();
    let point = |step: usize| {
        let density = bins.iter().enumerate().map(|(bin, count)| count * kernel[bin.abs_diff(step)]).sum();
        [axis.scale.value(axis.range, step as f64 / STEPS as f64), density]
    };
    (0..=STEPS).map(point).collect()
}

/// From 0 to a little above the highest density.
pub(super) fn range(curve: &[Point]) -> [f64; 2] {
    [0.0, 1.08 * curve.iter().map(|point| point[1]).fold(f64::MIN_POSITIVE, f64::max)]
}
