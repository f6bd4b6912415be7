//! A long window on a low sample rate, for the pitches that 20 ms cannot tell apart.

use super::filterbank::Filterbank;
use super::stft::Stft;
use crate::dsp::vector::{dot_inline, vectorised};
use crate::dsp::{Recent, hann};

/// Five octaves, from C2 (65 Hz) to B6 (1976 Hz).
pub(crate) const SEMITONES: usize = 60;
const LOWEST_PITCH: f32 = 36.0;
const TOP_HZ: f32 = 2_100.0;
/// The rate is divided by a whole number to come near this, at which the window fits 512 samples.
const LOW_RATE_HZ: u32 = 6_000;
/// Separates semitones from about 200 Hz up.
const WINDOW_S: f32 = 0.085;
/// The low-pass filter's length, in samples of the low rate.
const FILTER_SPAN: usize = 4;

/// Loudness at each semitone. Lags the input by 43 ms. Allocates only in [`Semitones::new`].
pub(super) struct Semitones {
    input: Recent<f32>,
    low_pass: Vec<f32>,
    stride: usize,
    /// Input samples since the last decimated one.
    leftover: usize,
    decimated: Vec<f32>,
    stft: Stft,
    filterbank: Filterbank<SEMITONES>,
}

impl Semitones {
    pub fn new(sample_rate_hz: u32, longest_hop: usize) -> Self {
        let stride = sample_rate_hz.div_ceil(LOW_RATE_HZ) as usize;
        let stft = Stft::new(WINDOW_S, TOP_HZ, sample_rate_hz as f32 / stride as f32);
        let centre_hz = |index: f32| 440.0 * ((LOWEST_PITCH + index - 69.0) / 12.0).exp2();
        Self {
            input: Recent::new(longest_hop + (FILTER_SPAN + 1) * stride),
            low_pass: low_pass(stride),
            stride,
            leftover: 0,
            decimated: vec![0.0; longest_hop / stride + 1],
            filterbank: Filterbank::new(stft.bins(), centre_hz),
            stft,
        }
    }

    pub fn extend(&mut self, hop: &[f32]) {
        self.input.extend(hop);
        let waiting = self.leftover + hop.len();
        let input = self.input.last(waiting + self.low_pass.len() - self.stride);
        let decimated = &mut self.decimated[..waiting / self.stride];
        self.leftover = waiting % self.stride;
        vectorised(
            #[inline(always)]
            || {
                for (index, out) in decimated.iter_mut().enumerate() {
                    *out = dot_inline(&self.low_pass, &input[index * self.stride..]);
                }
            },
        );
        self.stft.extend(decimated);
    }

    pub fn measure(&mut self, out: &mut [f32; SEMITONES]) {
        self.filterbank.apply(self.stft.transform(), out);
    }

    pub fn reset(&mut self) {
        self.input.reset();
        self.leftover = 0;
        self.stft.reset();
    }
}

/// A windowed sinc that cuts off at 0.4 of the low rate.
fn low_pass(stride: usize) -> Vec<f32> {
    let mut taps = hann(FILTER_SPAN * stride);
    let centre = (taps.len() - 1) as f32 / 2.0;
    for (index, tap) in taps.iter_mut().enumerate() {
        // The length is even, so no tap lies on the centre.
        let phase = std::f32::consts::TAU * 0.4 * (index as f32 - centre) / stride as f32;
        *tap *= phase.sin() / phase;
    }
    let total: f32 = taps.iter().sum();
    taps.iter().map(|tap| tap / total).collect()
}
