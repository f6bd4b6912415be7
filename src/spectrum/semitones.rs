//! A long window on a low sample rate, for the pitches that 20 ms cannot tell apart.

use super::filterbank::Filterbank;
use super::stft::Stft;
use crate::dsp::vector::{LANES, Lanes, padded, products, totals, vectorised};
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
    /// Begins with the zeros that make it a whole number of vectors.
    low_pass: Vec<Lanes>,
    stride: usize,
    /// Input samples since the last decimated one.
    leftover: usize,
    sums: Vec<Lanes>,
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
            input: Recent::new(longest_hop + (FILTER_SPAN + 1) * stride + LANES),
            low_pass: low_pass(stride),
            stride,
            leftover: 0,
            sums: vec![[0.0; LANES]; longest_hop / stride + 1],
            decimated: vec![0.0; longest_hop / stride + 1],
            filterbank: Filterbank::new(stft.bins(), centre_hz),
            stft,
        }
    }

    pub fn extend(&mut self, hop: &[f32]) {
        self.input.extend(hop);
        let waiting = self.leftover + hop.len();
        let input = self.input.last(waiting + self.low_pass.len() * LANES - self.stride);
        let decimated = &mut self.decimated[..waiting / self.stride];
        self.leftover = waiting % self.stride;
        let (sums, low_pass, stride) = (&mut self.sums[..decimated.len()], &self.low_pass[..], self.stride);
        vectorised(
            #[inline(always)]
            || {
                for (index, sums) in sums.iter_mut().enumerate() {
                    *sums = products(low_pass, &input[index * stride..]);
                }
            },
        );
        totals(sums, decimated);
        self.stft.extend(decimated);
    }

    pub fn measure(&mut self) -> [f32; SEMITONES] {
        let [semitones] = self.filterbank.apply([self.stft.transform()]);
        semitones
    }

    pub fn reset(&mut self) {
        self.input.reset();
        self.leftover = 0;
        self.stft.reset();
    }
}

/// A windowed sinc that cuts off at 0.4 of the low rate.
fn low_pass(stride: usize) -> Vec<Lanes> {
    let mut taps = hann(FILTER_SPAN * stride);
    let centre = (taps.len() - 1) as f32 / 2.0;
    for (index, tap) in taps.iter_mut().enumerate() {
        // The length is even, so no tap lies on the centre.
        let phase = std::f32::consts::TAU * 0.4 * (index as f32 - centre) / stride as f32;
        *tap *= phase.sin() / phase;
    }
    let total: f32 = taps.iter().sum();
    // The taps are symmetric, so reversing them only brings the padding to the front.
    let mut vectors = padded(taps.iter().map(|tap| tap / total).collect());
    vectors.as_flattened_mut().reverse();
    vectors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimating_equals_filtering_and_keeping_the_last_of_each_stride() {
        for (rate_hz, hop) in [(8_000, 80), (16_000, 160), (44_100, 441)] {
            let signal = rhythmoscope_synth::noise(2 * hop, 1.0, 5);
            let mut semitones = Semitones::new(rate_hz, hop);
            signal.chunks(hop).for_each(|hop| semitones.extend(hop));
            let stride = semitones.stride;
            let taps = semitones.low_pass.as_flattened().iter().rev().take(FILTER_SPAN * stride);
            for (fast, number) in semitones.decimated.iter().zip(hop / stride + 1..=2 * hop / stride) {
                let past = signal[..number * stride].iter().rev();
                let plain: f32 = taps.clone().zip(past).map(|(tap, sample)| tap * sample).sum();
                assert!((fast - plain).abs() < 1e-5, "{rate_hz} Hz, sample {number}");
            }
        }
    }
}
