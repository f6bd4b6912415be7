//! The peaks of the mixed curve.

use super::layers::LAGS;
use crate::clock::HOP_S;
use crate::dsp::peak_offset;

/// Lags under 60 ms belong to the peak at lag 0.
pub(super) const FIRST_LAG: usize = 6;
/// A peak that rises less above its troughs is ripple.
const LEAST_RISE: f32 = 0.02;
/// So is one that rises by less than this share of the highest peak.
const LEAST_SHARE: f32 = 0.06;
/// Local maxima are two lags apart at least.
pub(super) const MOST_PEAKS: usize = LAGS / 2;

/// A peak of the recurrence curve: a duration that repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Its position, interpolated between lags.
    pub lag_s: f32,
    /// The correlation there.
    pub height: f32,
    /// How far it stands above the troughs beside it.
    pub(super) rise: f32,
}

/// The five peaks that Brandtsegg names. One peak can have several names.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Peaks {
    /// The three highest, highest first.
    pub highest: [Option<Peak>; 3],
    /// The nearest to the highest.
    pub nearest: Option<Peak>,
    /// The one with the shortest lag.
    pub first: Option<Peak>,
}

impl Peaks {
    pub(super) fn name(peaks: &[Peak]) -> Self {
        // A peak under the mean helps to place the grid, but is no duration that repeats.
        let peaks = peaks.iter().copied().filter(|peak| peak.height > 0.0);
        let mut highest = [None; 3];
        for rank in 0..highest.len() {
            let unranked = peaks.clone().filter(|&peak| !highest.contains(&Some(peak)));
            highest[rank] = unranked.max_by(|a, b| a.height.total_cmp(&b.height));
        }
        let nearest = highest[0].and_then(|top| {
            let distance_s = |peak: &Peak| (peak.lag_s - top.lag_s).abs();
            let others = peaks.clone().filter(|&peak| peak != top);
            others.min_by(|a, b| distance_s(a).total_cmp(&distance_s(b)))
        });
        Self { highest, nearest, first: peaks.clone().next() }
    }
}

/// Replaces `peaks`, which has room for [`MOST_PEAKS`], with the curve's peaks in order of lag.
///
/// A peak counts by its rise, since a soft hi-hat between loud drums stays under the mean.
pub(super) fn find(correlation: &[f32; LAGS], peaks: &mut Vec<Peak>) {
    peaks.clear();
    let top = correlation[FIRST_LAG..].iter().copied().fold(0.0, f32::max);
    for (index, &[before, height, after]) in correlation[FIRST_LAG - 1..].array_windows().enumerate() {
        if height > before && height >= after {
            let lag = FIRST_LAG + index;
            let troughs = trough(correlation[..=lag].iter().rev()) + trough(correlation[lag..].iter());
            let rise = height - troughs / 2.0;
            if rise > LEAST_RISE.max(LEAST_SHARE * top) {
                let lag_s = (lag as f32 + peak_offset(before, height, after)) * HOP_S as f32;
                peaks.push(Peak { lag_s, height, rise });
            }
        }
    }
    if peaks.iter().all(|peak| peak.height < LEAST_RISE) {
        peaks.clear();
    }
}

/// The value at which a slope stops falling.
fn trough<'a>(mut slope: impl Iterator<Item = &'a f32>) -> f32 {
    let lowest = slope.try_fold(f32::INFINITY, |last, &next| if next <= last { Ok(next) } else { Err(last) });
    lowest.unwrap_or_else(|last| last)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::gaussian;

    #[test]
    fn the_five_peaks_are_named_and_placed_between_lags() {
        let bumps = [(0.0, 1.0), (0.253, 0.2), (0.9, 0.3), (1.004, 0.8), (2.0, 0.6), (6.0, 0.5)];
        let correlation = std::array::from_fn(|lag| {
            bumps.iter().map(|(lag_s, height)| height * gaussian(lag as f32 / 100.0 - lag_s, 0.02)).sum()
        });
        let mut found = Vec::new();
        find(&correlation, &mut found);
        let Peaks { highest, nearest, first } = Peaks::name(&found);
        let lags_ms = [highest[0], highest[1], highest[2], nearest, first]
            .map(|peak| peak.map(|peak| (peak.lag_s * 1000.0).round() as u32));
        assert_eq!(lags_ms, [1004, 2000, 6000, 900, 253].map(Some));
    }
}
