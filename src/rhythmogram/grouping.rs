//! Jensen's method on a whole stretch at once, with every step kept (his figures 5 to 7).

use super::novelty::Novelty;
use super::outline::Outline;
use super::scale_space::{self, SCALES, ScalePoint, ScaleSpace};
use crate::settings::Settings;

/// The novelty at each scale, and the boundaries traced through them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grouping {
    /// The time of each value of the novelty.
    pub times_s: Vec<f64>,
    /// The σ of each scale's Gaussian. The first is 0, for the novelty itself.
    pub sigmas_s: [f32; Grouping::SCALES],
    /// The novelty at each scale.
    pub novelty: [Vec<f32>; Grouping::SCALES],
    /// The height that a peak needs at the last scale.
    pub threshold: f32,
    /// Each boundary's time at each scale. The first is where it is placed.
    pub boundaries_s: Vec<[f64; Grouping::SCALES]>,
}

impl Grouping {
    /// The novelty itself, and five smoothings.
    pub const SCALES: usize = SCALES;

    /// From the `time` and the `outline` of successive [`Column`](super::Column)s. The engine finds the same
    /// boundaries under [`Method::Rhythm`](crate::Method::Rhythm), and leaves out those at a silence.
    pub fn new<'a>(columns: impl IntoIterator<Item = (f64, &'a Outline)>, settings: Settings) -> Self {
        let (settings, mut novelty, mut space) = (settings.clamped(), Novelty::new(), ScaleSpace::new());
        let point = |(time_s, outline): (f64, &Outline)| {
            Some(ScalePoint { time_s: time_s - Novelty::DELAY_S, novelty: novelty.push(outline)? })
        };
        let points: Vec<ScalePoint> = columns.into_iter().filter_map(point).collect();
        let mut peaks: Vec<_> = points.iter().filter_map(|&point| space.push(point, &settings)).collect();
        peaks.extend(std::iter::from_fn(|| space.next_peak(0, &settings)));
        let sigmas = scale_space::sigmas(&settings);
        Self {
            times_s: points.iter().map(|point| point.time_s).collect(),
            sigmas_s: sigmas.map(|sigma| sigma * super::Column::STEP_S as f32),
            novelty: sigmas
                .map(|sigma| (0..points.len()).map(|at| scale_space::smoothed(&points, at, sigma)).collect()),
            threshold: scale_space::threshold(&settings),
            boundaries_s: peaks.iter().map(|peak| peak.times_s).collect(),
        }
    }
}
