//! Peaks of the smoothed novelty, followed down to the unsmoothed curve (Jensen §4).

use super::columns::Column;
use crate::dsp::{Recent, gaussian};
use crate::settings::Settings;

/// The novelty itself, and then "smoothed in five steps" (Jensen §5).
pub(super) const SCALES: usize = 6;
/// The widest Gaussian's σ as a share of the typical section length. Tuned on 41 rendered RWC pieces.
const SIGMA_PER_SECTION: f32 = 1.0 / 16.0;
/// Gaussians are cut off at this many σ.
const REACH_SIGMAS: f32 = 2.5;
const LONGEST_REACH: usize = (REACH_SIGMAS * SIGMA_PER_SECTION * *Settings::SECTION_LENGTHS_S.end()
    / Column::STEP_S as f32) as usize
    + 1;
/// The smoothed novelty that a boundary needs at middling sensitivity: about the most that synthesised
/// drummers reach who play one beat, 10 ms loose.
const THRESHOLD: f32 = 0.032;

#[derive(Clone, Copy, Default)]
pub(super) struct ScalePoint {
    pub time_s: f64,
    pub novelty: f32,
}

/// A peak of the unsmoothed novelty.
#[derive(Clone, Copy, Debug)]
pub(super) struct NoveltyPeak {
    /// Where it lies at each scale, the unsmoothed first.
    pub times_s: [f64; SCALES],
    /// From 0 at the threshold towards 1.
    pub strength: f32,
}

/// Lags the novelty by the reach of the widest Gaussian. Allocates only in [`ScaleSpace::new`].
#[derive(Clone)]
pub(super) struct ScaleSpace {
    points: Recent<ScalePoint>,
    count: usize,
    /// How many of the newest points have not been tried as peaks.
    untried: usize,
    last_peak_s: f64,
}

impl ScaleSpace {
    pub fn new() -> Self {
        Self {
            points: Recent::new(3 * LONGEST_REACH + 4),
            count: 0,
            untried: 0,
            last_peak_s: f64::NEG_INFINITY,
        }
    }

    pub fn push(&mut self, point: ScalePoint, settings: &Settings) -> Option<NoveltyPeak> {
        self.points.push(point);
        self.count += 1;
        self.untried += 1;
        self.next_peak(reach(widest_sigma(settings)) + 1, settings)
    }

    /// The next peak among the untried points that have `look_ahead` points after them.
    pub fn next_peak(&mut self, look_ahead: usize, settings: &Settings) -> Option<NoveltyPeak> {
        let points = self.points.last(self.count);
        let (sigma, threshold) = (widest_sigma(settings), threshold(settings));
        while self.untried > look_ahead.max(1) {
            let index = points.len().saturating_sub(self.untried);
            self.untried -= 1;
            let [before, height, after] =
                [index.saturating_sub(1), index, index + 1].map(|at| smoothed(points, at, sigma));
            if height > threshold && height > before && height >= after {
                let times_s = follow_down(points, index, sigmas(settings));
                // Two smooth peaks can lead to one sharp one.
                if times_s[0] > self.last_peak_s {
                    self.last_peak_s = times_s[0];
                    return Some(NoveltyPeak { times_s, strength: 1.0 - (threshold / height).sqrt() });
                }
            }
        }
        None
    }

    pub fn reset(&mut self) {
        self.points.reset();
        self.count = 0;
        self.untried = 0;
        self.last_peak_s = f64::NEG_INFINITY;
    }
}

pub(super) fn threshold(settings: &Settings) -> f32 {
    THRESHOLD * 8f32.powf(1.0 - 2.0 * settings.section_sensitivity)
}

/// In points, from 0 to the widest.
pub(super) fn sigmas(settings: &Settings) -> [f32; SCALES] {
    std::array::from_fn(|scale| widest_sigma(settings) * (scale as f32 / (SCALES - 1) as f32))
}

/// In points.
fn widest_sigma(settings: &Settings) -> f32 {
    SIGMA_PER_SECTION * settings.section_length_s / Column::STEP_S as f32
}

fn reach(sigma: f32) -> usize {
    (REACH_SIGMAS * sigma).ceil() as usize
}

/// Equation 2, over the points that exist.
pub(super) fn smoothed(points: &[ScalePoint], index: usize, sigma: f32) -> f32 {
    if sigma == 0.0 {
        return points[index].novelty;
    }
    let (mut sum, mut total) = (0.0, 0.0);
    for (at, point) in
        points.iter().enumerate().take(index + reach(sigma) + 1).skip(index.saturating_sub(reach(sigma)))
    {
        let weight = gaussian(at as f32 - index as f32, sigma);
        sum += weight * point.novelty;
        total += weight;
    }
    sum / total
}

/// Climbs to the nearest maximum at each scale in turn, from the widest. Returns the time at each.
fn follow_down(points: &[ScalePoint], mut index: usize, sigmas: [f32; SCALES]) -> [f64; SCALES] {
    let mut times_s = [0.0; SCALES];
    for (time_s, sigma) in times_s.iter_mut().zip(sigmas).rev() {
        let height = |at: usize| smoothed(points, at, sigma);
        while index + 1 < points.len() && height(index + 1) > height(index) {
            index += 1;
        }
        while index > 0 && height(index - 1) > height(index) {
            index -= 1;
        }
        *time_s = points[index].time_s;
    }
    times_s
}

#[cfg(test)]
mod tests {
    use super::*;

    fn peak_times_s(novelty: impl Fn(f32) -> f32, section_length_s: f32) -> Vec<f64> {
        let settings = Settings { section_length_s, ..Settings::default() };
        let mut scale_space = ScaleSpace::new();
        let readings = (0..200).map(|index| index as f64 / 2.0);
        readings
            .filter_map(|time_s| {
                scale_space.push(ScalePoint { time_s, novelty: novelty(time_s as f32) }, &settings)
            })
            .map(|peak| peak.times_s[0])
            .collect()
    }

    #[test]
    fn a_peak_beside_a_slope_is_placed_where_the_unsmoothed_curve_has_it() {
        let lopsided = |t: f32| if t <= 40.0 { gaussian(t - 40.0, 0.5) } else { (-(t - 40.0) / 6.0).exp() };
        assert_eq!(peak_times_s(lopsided, 48.0), [40.0]);
    }

    #[test]
    fn longer_sections_merge_neighbouring_peaks() {
        let pair = |t: f32| gaussian(t - 40.0, 0.7) + 0.6 * gaussian(t - 45.0, 0.7);
        assert_eq!(peak_times_s(pair, 8.0), [40.0, 45.0]);
        assert_eq!(peak_times_s(pair, 64.0), [40.0]);
    }
}
