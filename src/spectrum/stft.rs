//! The short-time Fourier transform, as loudness.

use crate::dsp::vector::{LANES, sixth_root, vectorised};
use crate::dsp::{Recent, hann};
use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use std::sync::Arc;

/// Cube roots of the magnitudes of the latest window (Jensen §2.2, the intensity-loudness law).
///
/// The window is set in seconds and sums to 1, so a sound reads the same at every sample rate.
/// Lags the input by half a window. Allocates only in [`Stft::new`].
pub(super) struct Stft {
    samples: Recent<f32>,
    window: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    padded: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    loudness: Vec<f32>,
    bins: Bins,
}

/// The bins that a transform keeps.
#[derive(Clone, Copy)]
pub(super) struct Bins {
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
        let fft = RealFftPlanner::new().plan_fft_forward(length.next_power_of_two());
        let spacing_hz = sample_rate_hz / fft.len() as f32;
        let bins = Bins { count: ((top_hz / spacing_hz) as usize).min(fft.len() / 2) + 1, spacing_hz };
        Self {
            samples: Recent::new(length),
            window: hann(length),
            padded: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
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
        let (windowed, padding) = self.padded.split_at_mut(self.window.len());
        padding.fill(0.0);
        vectorised(
            #[inline(always)]
            || {
                for ((out, sample), weight) in windowed.iter_mut().zip(self.samples.all()).zip(&self.window) {
                    *out = sample * weight;
                }
            },
        );
        // The transform fails only on buffers of the wrong length, and `new` made these.
        let _ = self.fft.process_with_scratch(&mut self.padded, &mut self.spectrum, &mut self.scratch);
        vectorised(
            #[inline(always)]
            || {
                for (out, bin) in self.loudness[..self.bins.count].iter_mut().zip(&self.spectrum) {
                    *out = sixth_root(bin.re * bin.re + bin.im * bin.im);
                }
            },
        );
        &self.loudness
    }

    pub fn reset(&mut self) {
        self.samples.reset();
    }
}
