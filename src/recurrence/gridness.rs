//! The grid that the peaks lie on, and how far that is beyond chance.

use super::peaks::Peak;

/// The finest subdivision tried: two bars of sixteenths.
const FINEST_SUBDIVISION: u8 = 32;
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
struct Fit {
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
    let fits = (1..=FINEST_SUBDIVISION)
        .take_while(|&subdivision| period_s / f32::from(subdivision) >= FINEST_SPACING_S)
        .map(|subdivision| Fit::new(peaks, period_s, subdivision, total));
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

impl Fit {
    /// Refits the spacing to the peaks on the grid as it goes out, since an error of 2 ms in a period
    /// of 0.5 s would grow to 30 ms at the longest lag.
    fn new(peaks: &[Peak], period_s: f32, subdivision: u8, total_rise: f32) -> Self {
        let mut spacing_s = period_s / f32::from(subdivision);
        let tolerance_s = (TOLERANCE_SHARE * spacing_s).min(WIDEST_TOLERANCE_S);
        let chance = 2.0 * tolerance_s / spacing_s;
        // Least squares through the origin, starting from the highest peak.
        let (mut products, mut squares) = (period_s * f32::from(subdivision), f32::from(subdivision).powi(2));
        let mut rise = 0.0;
        for peak in peaks {
            // Rounds by truncation, which needs no call into the maths library.
            let line = (peak.lag_s / spacing_s + 0.5) as u32 as f32;
            if (peak.lag_s - line * spacing_s).abs() <= tolerance_s {
                rise += if peak.lag_s == period_s { 0.0 } else { peak.rise };
                products += line * peak.lag_s;
                squares += line * line;
                spacing_s = products / squares;
            }
        }
        Self { subdivision, share: rise / total_rise.max(f32::MIN_POSITIVE), chance }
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
