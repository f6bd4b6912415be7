//! Autocorrelation by FFT.

use super::vector::{first_of_the_best, sum_inline, vectorised};
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::Arc;

/// A signal whose variance is under this share of its power is constant but for rounding.
const FLAT_VARIANCE: f32 = 1e-6;

/// The linear autocorrelation of a window with its mean taken out, 1 at lag 0.
///
/// Allocates only in [`Autocorrelation::new`].
pub(crate) struct Autocorrelation {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    padded: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Autocorrelation {
    /// For windows of up to `window` values and curves of up to `lags` values.
    pub fn new(window: usize, lags: usize) -> Self {
        // Padding by the longest lag keeps the circular correlation from wrapping into it.
        let size = (window + lags).next_power_of_two();
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self {
            padded: forward.make_input_vec(),
            spectrum: forward.make_output_vec(),
            scratch,
            forward,
            inverse,
        }
    }

    /// Fills `curve` from lag 0 up. A constant window has no correlation, and gives zeros.
    pub fn compute(&mut self, window: &[f32], curve: &mut [f32]) {
        curve.fill(0.0);
        let (farthest, sum) = vectorised(
            #[inline(always)]
            || (first_of_the_best(window, |a, b| a.abs() > b.abs()), sum_inline(window)),
        );
        let peak = window.get(farthest).map_or(0.0, |value| value.abs());
        if peak < f32::MIN_POSITIVE {
            return;
        }
        // Scaling to a peak of 1 keeps the squares in range at any level.
        let (scale, mean) = (1.0 / peak, sum / window.len() as f32);
        for (padded, value) in self.padded.iter_mut().zip(window) {
            *padded = (value - mean) * scale;
        }
        self.padded[window.len()..].fill(0.0);

        // The transforms fail only on buffers of the wrong length, and `new` made these.
        let _ = self.forward.process_with_scratch(&mut self.padded, &mut self.spectrum, &mut self.scratch);
        self.spectrum.iter_mut().for_each(|bin| *bin = bin.norm_sqr().into());
        let _ = self.inverse.process_with_scratch(&mut self.spectrum, &mut self.padded, &mut self.scratch);

        let at_zero = self.padded[0];
        if at_zero > FLAT_VARIANCE * (window.len() * self.padded.len()) as f32 {
            curve.iter_mut().zip(&self.padded).for_each(|(out, value)| *out = value / at_zero);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_direct_sum() {
        let window: Vec<f32> = rhythmoscope_synth::noise(1000, 1.0, 7).iter().map(|x| x.abs()).collect();
        let mean = window.iter().sum::<f32>() / 1000.0;
        let direct = |lag: usize| -> f32 {
            window.iter().zip(&window[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum()
        };
        let mut curve = [0.0; 751];
        Autocorrelation::new(1000, 751).compute(&window, &mut curve);
        for (lag, value) in curve.iter().enumerate() {
            assert!((value - direct(lag) / direct(0)).abs() < 1e-5, "lag {lag}");
        }
    }

    #[test]
    fn a_constant_has_no_correlation() {
        for level in [0.0, 1e-30, 0.3] {
            let mut curve = [1.0; 10];
            Autocorrelation::new(100, 10).compute(&[level; 100], &mut curve);
            assert_eq!(curve, [0.0; 10]);
        }
    }
}
