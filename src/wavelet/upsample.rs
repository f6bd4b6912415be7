//! Fills in the samples of a signal that turns slowly, which is quicker than a long inverse FFT.

use crate::dsp::vector::{LANES, Lanes, vectorised};
use rustfft::num_complex::Complex32;

/// A polynomial through six samples is right to 2e-5, with this many in a period.
const SAMPLES_PER_PERIOD: f64 = 16.0;
const TAPS: usize = 6;
/// So many of the taps lie before the stretch that they fill.
const TAPS_BEFORE: usize = TAPS / 2 - 1;
const SAMPLES_PER_VECTOR: usize = LANES / 2;

/// Lagrange interpolation by a power of two.
pub(super) struct Upsampler {
    /// For each vector of a stretch and each tap. A weight stands twice, for the real and the imaginary part.
    weights: Vec<[Lanes; TAPS]>,
}

impl Upsampler {
    /// None if the period is too short to gain by it.
    pub fn for_period(period_samples: f64) -> Option<Self> {
        let factor = 1 << ((period_samples / SAMPLES_PER_PERIOD) as usize).checked_ilog2()?;
        let weight = |sample: usize, tap: usize| {
            let place = TAPS_BEFORE as f64 + sample as f64 / factor as f64;
            let others = (0..TAPS).filter(|&other| other != tap);
            others.map(|other| (place - other as f64) / (tap as f64 - other as f64)).product::<f64>() as f32
        };
        let vector = |first: usize| {
            std::array::from_fn(|tap| std::array::from_fn(|lane| weight(first + lane / 2, tap)))
        };
        let weights = (0..factor).step_by(SAMPLES_PER_VECTOR).map(vector).collect();
        (factor >= SAMPLES_PER_VECTOR).then_some(Self { weights })
    }

    pub fn factor(&self) -> usize {
        self.weights.len() * SAMPLES_PER_VECTOR
    }

    /// Fills `fine` from the sample `first` of `coarse` on, which needs three more at either end.
    pub fn fill(&self, coarse: &[Complex32], first: usize, fine: &mut [Complex32]) {
        let stretches = pulp::bytemuck::cast_slice_mut::<_, f32>(fine).chunks_mut(2 * self.factor());
        vectorised(
            #[inline(always)]
            || {
                for (stretch, around) in stretches.zip(coarse[first - TAPS_BEFORE..].array_windows::<TAPS>())
                {
                    let mut taps = [[0.0; LANES]; TAPS];
                    for (tap, Complex32 { re, im }) in taps.iter_mut().zip(*around) {
                        *tap = [re, im, re, im, re, im, re, im];
                    }
                    let (vectors, rest) = stretch.as_chunks_mut();
                    for (vector, weights) in vectors.iter_mut().zip(&self.weights) {
                        *vector = weighted(&taps, weights);
                    }
                    if let Some(weights) = self.weights.get(vectors.len()) {
                        rest.copy_from_slice(&weighted(&taps, weights)[..rest.len()]);
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn weighted(taps: &[Lanes; TAPS], weights: &[Lanes; TAPS]) -> Lanes {
    let mut sums = [0.0; LANES];
    for tap in 0..TAPS {
        for lane in 0..LANES {
            sums[lane] += taps[tap][lane] * weights[tap][lane];
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_turn_is_filled_in_to_its_last_sample() {
        assert!(Upsampler::for_period(63.0).is_none());
        for period in [64.0, 100.0, 1_024.0] {
            let upsampler = Upsampler::for_period(period).unwrap();
            let turn = |sample: usize| Complex32::cis(std::f32::consts::TAU * sample as f32 / period as f32);
            let coarse: Vec<_> = (0..50).map(|index| turn(index * upsampler.factor())).collect();
            let mut fine = [Complex32::ZERO; 151];
            upsampler.fill(&coarse, 3, &mut fine);
            let expected = (3 * upsampler.factor()..).map(turn);
            assert!(fine.iter().zip(expected).all(|(found, expected)| (found - expected).norm() < 3e-5));
        }
    }
}
