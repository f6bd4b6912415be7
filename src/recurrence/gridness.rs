//! The grid that most peaks lie on.

use super::peaks::Peak;

/// The finest subdivision tried: two bars of sixteenths.
const FINEST_SUBDIVISION: u8 = 32;
/// No grid is finer than transients can be.
const FINEST_SPACING_S: f32 = 0.05;
/// The tolerance shrinks with the grid, or a fine grid would catch anything.
const TOLERANCE_SHARE: f32 = 0.12;
const WIDEST_TOLERANCE_S: f32 = 0.020;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct PeakGrid {
    pub subdivision: u8,
    /// The share of the peaks that lie on it.
    pub gridness: f32,
}

/// Tries each subdivision of `period_s`. Ties go to the coarser grid, so a subdivision wins only
/// if some peak stands in that ratio to the period. `peaks` are in order of lag.
pub(super) fn best_grid(peaks: &[Peak], period_s: f32) -> PeakGrid {
    let mut best = PeakGrid::default();
    for subdivision in 1..=FINEST_SUBDIVISION {
        if period_s / f32::from(subdivision) < FINEST_SPACING_S {
            break;
        }
        let gridness = count_on_grid(peaks, period_s, subdivision) as f32 / peaks.len() as f32;
        if gridness > best.gridness {
            best = PeakGrid { subdivision, gridness };
        }
    }
    best
}

/// Refits the spacing to the peaks on the grid as it goes out, since an error of 2 ms in a period
/// of 0.5 s would grow to 30 ms at the longest lag.
fn count_on_grid(peaks: &[Peak], period_s: f32, subdivision: u8) -> usize {
    let mut spacing_s = period_s / f32::from(subdivision);
    let tolerance_s = (TOLERANCE_SHARE * spacing_s).min(WIDEST_TOLERANCE_S);
    // Least squares through the origin, starting from the highest peak.
    let (mut products, mut squares) = (period_s * f32::from(subdivision), f32::from(subdivision).powi(2));
    let mut count = 0;
    for peak in peaks {
        // Rounds by truncation, which needs no call into the maths library.
        let line = (peak.lag_s / spacing_s + 0.5) as u32 as f32;
        if (peak.lag_s - line * spacing_s).abs() <= tolerance_s {
            count += 1;
            products += line * peak.lag_s;
            squares += line * line;
            spacing_s = products / squares;
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(lags_s: &[f32], period_s: f32) -> PeakGrid {
        best_grid(&lags_s.iter().map(|&lag_s| Peak { lag_s, height: 0.5 }).collect::<Vec<_>>(), period_s)
    }

    #[test]
    fn peaks_at_six_and_four_seconds_give_thirds() {
        assert_eq!(grid(&[4.0, 6.0], 6.0), PeakGrid { subdivision: 3, gridness: 1.0 });
    }

    #[test]
    fn gridness_is_the_share_of_peaks_on_the_grid() {
        assert_eq!(grid(&[0.25, 0.5, 0.75, 1.0137, 1.25], 0.5).subdivision, 2);
        assert_eq!(grid(&[0.1, 0.137, 0.2, 0.262], 0.1), PeakGrid { subdivision: 1, gridness: 0.5 });
    }
}
