//! The short-time Fourier transform, as loudness.

use crate::dsp::vector::{LANES, sixth_root, vectorised};
use crate::dsp::{Recent, hann};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// Cube roots of the magnitudes of the latest window (Jensen §2.2, the intensity-loudness law).
///
/// The window is set in seconds and sums to 1, so a sound reads the same at every sample rate.
/// Lags the input by half a window. Allocates only in [`Stft::new`].
///
/// Pairs of samples go through a complex FFT of half the length. Its result is untangled here and not
/// by `realfft`, since only the lower bins are wanted, and only their power.
pub(crate) struct Stft {
    samples: Recent<f32>,
    /// Halved, which untangling would otherwise have to do.
    window: Vec<f32>,
    fft: Arc<dyn Fft<f32>>,
    pairs: Vec<Complex32>,
    /// Ends with its first value again.
    tangled: Vec<Complex32>,
    /// The cosine and sine of each bin's advance in one sample.
    turns: [Vec<f32>; 2],
    scratch: Vec<Complex32>,
    loudness: Vec<f32>,
    bins: Bins,
}

/// The bins that a transform keeps.
#[derive(Clone, Copy)]
pub(crate) struct Bins {
    pub count: usize,
    pub spacing_hz: f32,
}

impl Bins {
    /// The length of slices of bins. The zeros at their end let loops run in whole vectors.
    pub fn padded_count(self) -> usize {
        self.count + LANES
    }
}

impl Stft {
    pub fn new(window_s: f32, top_hz: f32, sample_rate_hz: f32) -> Self {
        let length = (window_s * sample_rate_hz).round() as usize;
        let size = length.next_power_of_two();
        let fft = FftPlanner::new().plan_fft_forward(size / 2);
        let spacing_hz = sample_rate_hz / size as f32;
        let bins = Bins { count: ((top_hz / spacing_hz) as usize).min(size / 2) + 1, spacing_hz };
        let angles = (0..bins.count).map(|bin| std::f64::consts::TAU * bin as f64 / size as f64);
        Self {
            samples: Recent::new(length),
            window: hann(length).iter().map(|weight| weight / 2.0).collect(),
            pairs: vec![Complex32::ZERO; size / 2],
            tangled: vec![Complex32::ZERO; size / 2 + 1],
            turns: [f64::cos, f64::sin].map(|part| angles.clone().map(|angle| part(angle) as f32).collect()),
            scratch: vec![Complex32::ZERO; fft.get_outofplace_scratch_len()],
            loudness: vec![0.0; bins.padded_count()],
            fft,
            bins,
        }
    }

    pub fn bins(&self) -> Bins {
        self.bins
    }

    /// Takes samples that number no more than the window's length.
    pub fn extend(&mut self, samples: &[f32]) {
        self.samples.extend(samples);
    }

    pub fn transform(&mut self) -> &[f32] {
        let (windowed, padding) =
            pulp::bytemuck::cast_slice_mut(&mut self.pairs).split_at_mut(self.window.len());
        padding.fill(0.0);
        vectorised(
            #[inline(always)]
            || {
                for ((out, sample), weight) in windowed.iter_mut().zip(self.samples.all()).zip(&self.window) {
                    *out = sample * weight;
                }
            },
        );
        let half = self.pairs.len();
        self.fft.process_outofplace_with_scratch(
            &mut self.pairs,
            &mut self.tangled[..half],
            &mut self.scratch,
        );
        self.tangled[half] = self.tangled[0];
        vectorised(
            #[inline(always)]
            || {
                let loudness = &mut self.loudness[..self.bins.count];
                untangle_powers(&self.tangled, &self.turns, loudness);
                for value in loudness {
                    *value = sixth_root(*value);
                }
            },
        );
        &self.loudness
    }

    pub fn reset(&mut self) {
        self.samples.reset();
    }
}

/// The spectra of the even and the odd samples are the symmetric and the antisymmetric part of
/// `tangled`. A bin is their sum, with the odd one delayed by a sample.
#[inline(always)]
fn untangle_powers(tangled: &[Complex32], [cosines, sines]: &[Vec<f32>; 2], powers: &mut [f32]) {
    let mirrored = tangled.iter().zip(tangled.iter().rev());
    for ((power, (bin, mirror)), (cos, sin)) in powers.iter_mut().zip(mirrored).zip(cosines.iter().zip(sines))
    {
        let (odd_re, odd_im) = (bin.im + mirror.im, mirror.re - bin.re);
        let re = (bin.re + mirror.re) + (cos * odd_re + sin * odd_im);
        let im = (bin.im - mirror.im) + (cos * odd_im - sin * odd_re);
        *power = re * re + im * im;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustfft::num_complex::Complex64;

    #[test]
    fn equals_the_direct_transform_up_to_the_top_or_to_nyquist() {
        for rate_hz in [8_000.0, 22_050.0, 44_100.0] {
            let mut stft = Stft::new(0.02, 10_500.0, rate_hz);
            let (length, bins) = (stft.window.len(), stft.bins());
            let (samples, window) = (rhythmoscope_synth::noise(length, 1.0, 3), hann(length));
            stft.extend(&samples);
            for (bin, fast) in stft.transform()[..bins.count].iter().enumerate() {
                let step = std::f64::consts::TAU * bin as f64 / length.next_power_of_two() as f64;
                let term =
                    |at: usize| Complex64::from_polar(f64::from(samples[at] * window[at]), step * at as f64);
                let plain = (0..length).map(term).sum::<Complex64>().norm().cbrt();
                assert!((f64::from(*fast) - plain).abs() < 1e-5, "{rate_hz} Hz, bin {bin}");
            }
        }
    }
}
