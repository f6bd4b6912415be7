//! Three autocorrelations of different lengths, mixed so that the newest counts most.

use crate::clock::frames_in;
use crate::dsp::Autocorrelation;

/// Window and longest lag of the long, medium and short layer. Lags reach half the window, but
/// three quarters in the long layer, since the source's own example has a peak at 6 s.
const SPANS_S: [(f64, f64); 3] = [(10.0, 7.5), (5.0, 2.5), (2.5, 1.25)];
pub(super) const LONGEST_WINDOW: usize = frames_in(SPANS_S[0].0);
pub(super) const LAGS: usize = frames_in(SPANS_S[0].1) + 1;
pub(super) const LAYERS: usize = SPANS_S.len();

struct RecurrenceLayer {
    window: usize,
    autocorrelation: Autocorrelation,
    correlation: Vec<f32>,
}

/// Allocates only in [`RecurrenceLayers::new`].
pub(super) struct RecurrenceLayers([RecurrenceLayer; LAYERS]);

impl RecurrenceLayers {
    pub fn new() -> Self {
        Self(SPANS_S.map(|(window_s, longest_lag_s)| {
            let (window, lags) = (frames_in(window_s), frames_in(longest_lag_s) + 1);
            RecurrenceLayer {
                window,
                autocorrelation: Autocorrelation::new(window, lags),
                correlation: vec![0.0; lags],
            }
        }))
    }

    /// Recomputes a layer if update number `update` renews it: each window overlaps itself four
    /// times, so the short layer is new in every update, the medium in every second and the long
    /// in every fourth.
    pub fn renew(&mut self, layer: usize, update: u64, envelope: &[f32]) {
        if update.is_multiple_of(4 >> layer) {
            let RecurrenceLayer { window, autocorrelation, correlation } = &mut self.0[layer];
            autocorrelation.compute(&envelope[envelope.len().saturating_sub(*window)..], correlation);
            // A curve falls off as its window runs out. Giving each the long layer's slope keeps the
            // mix from stepping up where a shorter layer ends.
            let taper = |lag: usize, window: usize| 1.0 - lag as f32 / window as f32;
            for (lag, value) in correlation.iter_mut().enumerate() {
                *value = (*value * taper(lag, LONGEST_WINDOW) / taper(lag, *window)).min(1.0);
            }
        }
    }

    /// A lag that a layer does not reach is shared among the layers that do.
    pub fn mix(&self, update: u64, mixed: &mut [f32; LAGS]) {
        let weights = weights(update);
        let mut totals = [0.0; LAGS];
        mixed.fill(0.0);
        for (layer, weight) in self.0.iter().zip(weights) {
            for ((mixed, total), value) in mixed.iter_mut().zip(&mut totals).zip(&layer.correlation) {
                *mixed += weight * value;
                *total += weight;
            }
        }
        mixed.iter_mut().zip(totals).for_each(|(mixed, total)| *mixed /= total);
    }

    pub fn reset(&mut self) {
        self.0.iter_mut().for_each(|layer| layer.correlation.fill(0.0));
    }
}

/// Of two layers the longer weighs ⅔ while it is new, and ⅓ after the next update of the shorter.
fn weights(update: u64) -> [f32; LAYERS] {
    let longer_share = |is_new: bool| if is_new { 2.0 / 3.0 } else { 1.0 / 3.0 };
    let (long, long_and_medium) = (longer_share(update % 4 < 2), longer_share(update.is_multiple_of(2)));
    [long * long_and_medium, (1.0 - long) * long_and_medium, 1.0 - long_and_medium]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_cycle_through_the_sources_ninths() {
        let ninths = [0, 1, 2, 3, 4].map(|update| weights(update).map(|weight| (9.0 * weight).round() as u8));
        assert_eq!(ninths, [[4, 2, 3], [2, 1, 6], [2, 4, 3], [1, 2, 6], [4, 2, 3]]);
    }

    #[test]
    fn a_lag_is_shared_among_the_layers_that_reach_it() {
        let mut layers = RecurrenceLayers::new();
        for (layer, value) in layers.0.iter_mut().zip([0.9, 0.3, 0.0]) {
            layer.correlation.fill(value);
        }
        let mut mixed = [0.0; LAGS];
        layers.mix(0, &mut mixed);
        for (lag, expected) in [(100, 4.2 / 9.0), (200, 4.2 / 6.0), (600, 0.9)] {
            assert!((mixed[lag] - expected).abs() < 1e-6, "lag {lag}");
        }
    }
}
