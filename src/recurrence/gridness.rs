//! The grid that the peaks lie on, and how far that is beyond chance.

use super::peaks::Peak;
use crate::dsp::vector::vectorised;

/// The finest subdivision tried: two bars of sixteenths.
const SUBDIVISIONS: usize = 32;
/// No grid is finer than transients can be.
const FINEST_SPACING_S: f32 = 0.05;
/// The tolerance shrinks with the grid, or a fine grid would catch anything.
const TOLERANCE_SHARE: f32 = 0.15;
const WIDEST_TOLERANCE_S: f32 = 0.025;
/// A fit counts for nothing at the first of these log odds against chance, and in full at the second.
/// Chosen on synthesised random onsets, 0.15 to 12 a second.
const EVIDENCE_NATS: [f32; 2] = [3.0, 12.0];
/// More peaks than this crowd each other into even steps, and are no further evidence.
const MOST_TRIALS: f32 = 24.0;
/// Random onsets give a highest peak of about 0.2, and when dense they ripple in even steps. So a fit
/// counts for nothing at the first of these heights, and in full at the second.
const HEIGHTS: [f32; 2] = [0.05, 0.35];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct PeakGrid {
    pub subdivision: u8,
    /// 0 for a fit that chance would give, and 1 for every peak on the grid, beyond doubt.
    pub gridness: f32,
}

/// How the peaks other than the highest, which lies on every grid, fit one.
#[derive(Clone, Copy)]
struct GridFit {
    subdivision: u8,
    /// The share of their rise that lies on it.
    share: f32,
    /// The share of all lags that does.
    chance: f32,
}

/// Tries each subdivision of the `highest` peak's lag. Ties go to the coarser grid, so a subdivision wins only
/// if some peak stands in that ratio to the period. `peaks` are in order of lag, and come of `onsets`.
pub(super) fn best_grid(peaks: &[Peak], highest: Peak, onsets: usize) -> PeakGrid {
    let period_s = highest.lag_s;
    let rises = peaks.iter().filter(|peak| peak.lag_s != period_s).map(|peak| peak.rise);
    let (total, squares) =
        rises.fold((0.0, 0.0), |(total, squares), rise| (total + rise, squares + rise * rise));
    let fits = GridFit::all(peaks, period_s, total)
        .into_iter()
        .take_while(|fit| period_s / f32::from(fit.subdivision) >= FINEST_SPACING_S);
    let best = fits.reduce(|best, fit| if fit.excess() > best.excess() { fit } else { best });
    // Three onsets make three peaks, but the third follows from the others, and one sets the period.
    let trials = (total * total / squares.max(f32::MIN_POSITIVE)).min(onsets as f32 - 2.0).min(MOST_TRIALS);
    best.map_or_else(PeakGrid::default, |fit| PeakGrid {
        subdivision: fit.subdivision,
        gridness: fit.excess() * fit.certainty(trials) * share_of(highest.height, HEIGHTS),
    })
}

fn share_of(value: f32, [none, full]: [f32; 2]) -> f32 {
    ((value - none) / (full - none)).clamp(0.0, 1.0)
}

impl GridFit {
    /// Refits each spacing to the peaks on its grid as it goes out, since an error of 2 ms in a period
    /// of 0.5 s would grow to 30 ms at the longest lag. The subdivisions go side by side, in vectors.
    fn all(peaks: &[Peak], period_s: f32, total_rise: f32) -> [Self; SUBDIVISIONS] {
        let lines: [f32; SUBDIVISIONS] = std::array::from_fn(|index| index as f32 + 1.0);
        let mut spacings_s = lines.map(|lines| period_s / lines);
        let tolerances_s = spacings_s.map(|spacing_s| (TOLERANCE_SHARE * spacing_s).min(WIDEST_TOLERANCE_S));
        // Least squares through the origin, starting from the highest peak.
        let (mut products, mut squares) = (lines.map(|line| period_s * line), lines.map(|line| line * line));
        let mut rises = [0.0; SUBDIVISIONS];
        vectorised(
            #[inline(always)]
            || {
                for peak in peaks {
                    let rise = if peak.lag_s == period_s { 0.0 } else { peak.rise };
                    for grid in 0..SUBDIVISIONS {
                        let line = (peak.lag_s / spacings_s[grid] + 0.5).floor();
                        let is_on = (peak.lag_s - line * spacings_s[grid]).abs() <= tolerances_s[grid];
                        let line = if is_on { line } else { 0.0 };
                        rises[grid] += if is_on { rise } else { 0.0 };
                        products[grid] += line * peak.lag_s;
                        squares[grid] += line * line;
                        spacings_s[grid] = products[grid] / squares[grid];
                    }
                }
            },
        );
        std::array::from_fn(|grid| Self {
            subdivision: grid as u8 + 1,
            share: rises[grid] / total_rise.max(f32::MIN_POSITIVE),
            chance: 2.0 * tolerances_s[grid] / (period_s / lines[grid]),
        })
    }

    /// Cohen's κ: the share of the way from chance to a perfect fit.
    fn excess(&self) -> f32 {
        ((self.share - self.chance) / (1.0 - self.chance)).max(0.0)
    }

    /// By Chernoff's bound on so many peaks fitting so well, with a trial for each coarser grid.
    fn certainty(&self, trials: f32) -> f32 {
        let term = |share: f32, chance: f32| share * (share / chance).max(f32::MIN_POSITIVE).ln();
        let divergence = term(self.share, self.chance) + term(1.0 - self.share, 1.0 - self.chance);
        share_of(trials * divergence - f32::from(self.subdivision).ln(), EVIDENCE_NATS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(lags_s: impl IntoIterator<Item = f32>, period_s: f32, onsets: usize) -> PeakGrid {
        let peaks: Vec<_> = lags_s.into_iter().map(|lag_s| Peak { lag_s, height: 0.5, rise: 0.5 }).collect();
        best_grid(&peaks, Peak { lag_s: period_s, height: 0.5, rise: 0.5 }, onsets)
    }

    #[test]
    fn peaks_at_six_and_four_seconds_give_thirds_but_two_peaks_prove_little() {
        let found = grid([4.0, 6.0], 6.0, 3);
        assert!(found.subdivision == 3 && found.gridness < 0.1, "{found:?}");
    }

    #[test]
    fn gridness_is_the_share_on_the_grid_beyond_chance() {
        let eighths = || (1..=21).map(|line| 0.25 * line as f32);
        assert_eq!(grid(eighths(), 0.5, 40), PeakGrid { subdivision: 2, gridness: 1.0 });
        // Twenty of twenty-five, where a fifth of all lags lie on the grid.
        let found = grid(eighths().chain([5.29, 5.54, 5.79, 6.04, 6.46]), 0.5, 40);
        assert!(found.subdivision == 2 && (found.gridness - 0.75).abs() < 1e-5, "{found:?}");
    }

    #[test]
    fn many_peaks_of_few_onsets_prove_little() {
        assert!(grid((1..=6).map(|line| 0.25 * line as f32), 0.5, 4).gridness < 0.1);
    }
}
