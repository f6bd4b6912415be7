//! The Morlet transform and its inverse, by FFT. Smith §2.

use super::buffer::Buffer;
use super::scales::{OMEGA_0, REACH, SAMPLE_RATE_HZ, Scales, VOICES_PER_OCTAVE};
use super::upsample::Upsampler;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::{LN_2, PI, TAU};
use std::ops::Range;
use std::sync::Arc;

/// How much of a long signal is transformed at once: 164 s, or 38 MB at nine octaves.
pub(super) const BLOCK_SAMPLES: usize = 1 << 15;
/// A frame is this many times as long as the wavelet reaches. Shorter frames are mostly overlap,
/// and longer ones leave the processor's cache.
const FRAME_REACHES: usize = 8;

/// Adds a signal's samples, from the given one on, to a buffer.
pub(super) type SampleSource<'a> = &'a dyn Fn(isize, &mut [Complex32]);

/// The coefficients W(b, a) of a signal, for each sample b and scale a.
///
/// W(b, a) = 1/√a · Σₙ s(n) · conj(g((n − b)/a)), where g(t) = exp(−t²/2) · exp(iω₀t).
/// Takes 8 bytes for each coefficient; [`analyze`](super::analyze) holds only a block at a time.
#[derive(Clone, Debug)]
pub struct Transform {
    scales: Scales,
    samples: usize,
    /// Voice after voice. After a longer block, more follows.
    coefficients: Buffer,
}

impl Transform {
    /// Transforms a signal sampled at [`SAMPLE_RATE_HZ`](super::SAMPLE_RATE_HZ), with silence
    /// around it.
    pub fn new(signal: &[f32], scales: Scales) -> Self {
        let signal_at = |first, buffer: &mut [Complex32]| copy_overlap(signal, first, buffer);
        Self::of(&signal_at, 0..signal.len() as isize, scales, &mut FftPlanner::new())
    }

    pub(super) fn of(
        signal: SampleSource,
        range: Range<isize>,
        scales: Scales,
        planner: &mut FftPlanner<f32>,
    ) -> Self {
        let mut transform = Self::with_room(scales, range.len());
        transform.compute(signal, range, planner);
        transform
    }

    fn with_room(scales: Scales, samples: usize) -> Self {
        Self { coefficients: Buffer::zeros(scales.count() * samples), scales, samples }
    }

    /// Transforms a range block by block, and shows `visit` each block and its first sample.
    pub(super) fn in_blocks(
        signal: SampleSource,
        range: Range<isize>,
        scales: &Scales,
        mut visit: impl FnMut(isize, &Self),
    ) {
        let mut planner = FftPlanner::new();
        let mut block = Self::with_room(scales.clone(), range.len().min(BLOCK_SAMPLES));
        for first in range.clone().step_by(BLOCK_SAMPLES) {
            block.compute(signal, first..range.end.min(first + BLOCK_SAMPLES as isize), &mut planner);
            visit(first, &block);
        }
    }

    /// Its scales.
    pub fn scales(&self) -> &Scales {
        &self.scales
    }

    /// The length of the signal.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The coefficients of one voice. Their `norm` is the magnitude and their `arg` the phase,
    /// which is 0 on a pulse of the voice's period. Panics if there is no such voice.
    pub fn voice(&self, voice: usize) -> &[Complex32] {
        &self.coefficients[voice * self.samples..][..self.samples]
    }

    /// Keeps at each sample only the coefficient of the voice that `voice_at` names. Smith §3.4.
    pub fn keep_only(&mut self, voice_at: impl Fn(usize) -> Option<usize>) {
        let kept: Vec<Option<usize>> = (0..self.samples).map(voice_at).collect();
        for (voice, row) in self.coefficients.chunks_exact_mut(self.samples.max(1)).enumerate() {
            for (coefficient, _) in row.iter_mut().zip(&kept).filter(|(_, kept)| **kept != Some(voice)) {
                *coefficient = Complex32::ZERO;
            }
        }
    }

    /// The analytic signal, by Smith's equation 2. Its real part is the original signal, as far
    /// as that lies within the scales.
    pub fn inverse(&self) -> Vec<Complex32> {
        // Equation 3, to second order in 1/ω₀.
        let admissibility = TAU * PI.sqrt() / OMEGA_0 * (1.0 + 0.5 / (OMEGA_0 * OMEGA_0));
        // da/a² is d(ln a)/a, and the 2 stands for the negative frequencies.
        let weight = |scale: f64| 2.0 * LN_2 / VOICES_PER_OCTAVE as f64 / (admissibility * scale);
        let mut signal = vec![Complex32::ZERO; self.samples];
        let mut planner = FftPlanner::new();
        for voice in (0..self.scales.count()).step_by(VOICES_PER_OCTAVE) {
            let mut octave = OctaveFilter::new(&self.scales, voice, self.samples, weight, &mut planner);
            let backward = planner.plan_fft_inverse(octave.frame.len());
            for first in (0..self.samples).step_by(octave.hop) {
                octave.spectrum.fill(Complex32::ZERO);
                for filter in &octave.filters {
                    octave.frame.fill(Complex32::ZERO);
                    let from = first as isize - octave.reach as isize;
                    copy_overlap(self.voice(filter.voice), from, &mut octave.frame);
                    octave.forward.process_with_scratch(&mut octave.frame, &mut octave.scratch);
                    filter.add(&octave.frame, &mut octave.spectrum);
                }
                backward.process(&mut octave.spectrum);
                for (sum, part) in
                    signal[first..].iter_mut().zip(&octave.spectrum[octave.reach..][..octave.hop])
                {
                    *sum += part;
                }
            }
        }
        signal
    }

    fn compute(&mut self, signal: SampleSource, range: Range<isize>, planner: &mut FftPlanner<f32>) {
        self.samples = range.len();
        for voice in (0..self.scales.count()).step_by(VOICES_PER_OCTAVE) {
            let mut octave = OctaveFilter::new(&self.scales, voice, self.samples, |_| 1.0, planner);
            let stride = octave.upsampler.as_ref().map_or(1, Upsampler::factor);
            let backward = planner.plan_fft_inverse(octave.frame.len() / stride);
            let mut scratch = vec![Complex32::ZERO; backward.get_inplace_scratch_len()];
            for first in (0..self.samples).step_by(octave.hop) {
                octave.spectrum.fill(Complex32::ZERO);
                signal(range.start + first as isize - octave.reach as isize, &mut octave.spectrum);
                octave.forward.process_with_scratch(&mut octave.spectrum, &mut octave.scratch);
                let length = octave.hop.min(self.samples - first);
                for filter in &octave.filters {
                    let frame = &mut octave.frame[..backward.len()];
                    frame.fill(Complex32::ZERO);
                    filter.add(&octave.spectrum, frame);
                    backward.process_with_scratch(frame, &mut scratch);
                    let row = &mut self.coefficients[filter.voice * self.samples + first..][..length];
                    match &octave.upsampler {
                        Some(upsampler) => upsampler.fill(frame, octave.reach / stride, row),
                        None => row.copy_from_slice(&frame[octave.reach..][..length]),
                    }
                }
            }
        }
    }
}

/// Copies what there is of `source`, from its sample `first` on, to the same places in `buffer`.
fn copy_overlap<T: Copy + Into<Complex32>>(source: &[T], first: isize, buffer: &mut [Complex32]) {
    let targets = buffer.iter_mut().skip((-first).max(0) as usize);
    for (target, &sample) in targets.zip(source.iter().skip(first.max(0) as usize)) {
        *target = sample.into();
    }
}

/// Overlap-save convolution for an octave of voices, in frames that suit the length of their
/// wavelets. The cost per sample therefore does not grow with the length of the signal.
struct OctaveFilter {
    filters: Vec<VoiceFilter>,
    /// The samples at each end of a frame that wrap around, and are dropped.
    reach: usize,
    /// The samples between them.
    hop: usize,
    forward: Arc<dyn Fft<f32>>,
    /// Where the voices turn so slowly that a part of their samples will do.
    upsampler: Option<Upsampler>,
    spectrum: Vec<Complex32>,
    frame: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl OctaveFilter {
    /// From the voice `first` on. `weight` gives a further gain for each scale.
    fn new(
        scales: &Scales,
        first: usize,
        samples: usize,
        weight: impl Fn(f64) -> f64,
        planner: &mut FftPlanner<f32>,
    ) -> Self {
        let voices = first..scales.count().min(first + VOICES_PER_OCTAVE);
        let upsampler = Upsampler::for_period(SAMPLE_RATE_HZ * scales.period_s(first));
        let reach =
            scales.reach(voices.end - 1).next_multiple_of(upsampler.as_ref().map_or(1, Upsampler::factor));
        let length = (FRAME_REACHES * reach).min(samples.max(1) + 2 * reach).next_power_of_two();
        let filter =
            |voice| VoiceFilter::new(voice, scales.scale(voice), weight(scales.scale(voice)), length);
        let forward = planner.plan_fft_forward(length);
        Self {
            filters: voices.map(filter).collect(),
            reach,
            hop: length - 2 * reach,
            upsampler,
            spectrum: vec![Complex32::ZERO; length],
            frame: vec![Complex32::ZERO; length],
            scratch: vec![Complex32::ZERO; forward.get_inplace_scratch_len()],
            forward,
        }
    }
}

/// The spectrum of one wavelet, √(2πa) · exp(−(aω − ω₀)²/2), in the few bins where it is not 0.
struct VoiceFilter {
    voice: usize,
    first_bin: usize,
    gains: Vec<f32>,
}

impl VoiceFilter {
    fn new(voice: usize, scale: f64, weight: f64, frame_length: usize) -> Self {
        let per_bin = scale * TAU / frame_length as f64;
        let [first_bin, last_bin] = [-REACH, REACH].map(|side| ((OMEGA_0 + side) / per_bin).round() as usize);
        // The two FFTs leave a factor of the frame's length.
        let peak = weight * (TAU * scale).sqrt() / frame_length as f64;
        let detuning = |bin: usize| bin as f64 * per_bin - OMEGA_0;
        let gain = |bin: usize| (peak * (-0.5 * detuning(bin).powi(2)).exp()) as f32;
        Self { voice, first_bin, gains: (first_bin..=last_bin).map(gain).collect() }
    }

    fn add(&self, spectrum: &[Complex32], sum: &mut [Complex32]) {
        let bins = sum[self.first_bin..].iter_mut().zip(&spectrum[self.first_bin..]);
        for ((sum, bin), gain) in bins.zip(&self.gains) {
            *sum += bin * gain;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_join_into_the_whole_transform() {
        let signal = rhythmoscope_synth::noise(BLOCK_SAMPLES + 900, 1.0, 1);
        let scales = Scales::between(0.5, 0.6);
        let whole = Transform::new(&signal, scales.clone());
        let mut joined = Vec::new();
        let signal_at = |first, buffer: &mut [Complex32]| copy_overlap(&signal, first, buffer);
        Transform::in_blocks(&signal_at, 0..signal.len() as isize, &scales, |first, block| {
            assert_eq!(first as usize, joined.len());
            joined.extend_from_slice(block.voice(2));
        });
        assert_eq!(joined.len(), signal.len());
        assert!(joined.iter().zip(whole.voice(2)).all(|(block, whole)| (block - whole).norm() < 1e-4));
    }
}
