//! Audio to frames: the one spectrum that every later stage reads.

mod downmix;
pub(crate) mod filterbank;
pub(crate) mod pooling;
mod semitones;
pub(crate) mod stft;
mod surge;

pub(crate) use downmix::{Downmix, Stereo};
pub(crate) use semitones::SEMITONES;

use crate::dsp::vector::{dot_inline, sum_inline, vectorised};
use bytemuck::Zeroable;
use filterbank::Filterbank;
use semitones::Semitones;
use stft::Stft;
use surge::Surge;

/// Jensen §2.2.
const WINDOW_S: f32 = 0.020;
/// Nothing above this is heard, so that 22.05 kHz and every higher rate give the same result.
const TOP_HZ: f32 = 10_500.0;
/// Bands are evenly spaced in mel, about 60 Hz apart at the bottom.
pub(crate) const BANDS: usize = 32;
/// A hop under −80 dBFS is silent.
pub(crate) const SILENT_RMS: f32 = 1e-4;
/// The reference level falls by 1 dB a second.
const REFERENCE_DECAY: f32 = 0.998_85;
/// Kicks, basses and the bodies of drums lie under it, and their attacks and the cymbals above.
const LOW_REGISTER_HZ: f32 = 800.0;
/// The peak that a surge must pass falls by about 1 dB in a hop.
const PEAK_HOLD: f32 = 0.96;

/// The spectrum of one hop. Loudness is the cube root of magnitude.
#[derive(Clone, Copy, Debug, Zeroable)]
pub(crate) struct Frame {
    /// The perceptual spectral flux: the rise in loudness, weighted as the ear weights it.
    pub spectral_flux: f32,
    /// The part of it that lies under [`LOW_REGISTER_HZ`].
    pub low_flux: f32,
    /// The level of the newest hop.
    pub rms: f32,
    /// The same without the hop's mean, which lingers for a second after bass has given way to silence.
    pub ac_rms: f32,
    /// The level of the loudest recent hop, never under [`SILENT_RMS`]. Divide a loudness by its
    /// cube root to make it independent of the input's gain.
    pub reference_rms: f32,
    /// The mean loudness in each band.
    pub bands: [f32; BANDS],
    /// The mean rise in loudness of the bins in each band.
    pub band_flux: [f32; BANDS],
    /// The mean rise of the bins in each band above their own and their neighbours' recent peak.
    pub band_surge: [f32; BANDS],
    /// The loudness at each semitone from C2. Renewed in every second frame.
    pub semitones: [f32; SEMITONES],
    /// The rise of each semitone above its own and its neighbours' recent peak. Renewed with them.
    pub semitone_surge: [f32; SEMITONES],
}

impl Frame {
    /// The factor that makes a loudness independent of the input's gain.
    pub fn loudness_scale(&self) -> f32 {
        self.reference_rms.cbrt().recip()
    }
}

impl Default for Frame {
    fn default() -> Self {
        Self { reference_rms: SILENT_RMS, ..Self::zeroed() }
    }
}

/// Turns each hop into a [`Frame`]. Lags the input by 10 ms. Allocates only in [`Spectrum::new`].
pub(crate) struct Spectrum {
    stft: Stft,
    ear_weights: Vec<f32>,
    low_bins: usize,
    previous: Vec<f32>,
    rise: Vec<f32>,
    filterbank: Filterbank<BANDS>,
    surge: Surge,
    semitones: Semitones,
    semitone_surge: Surge,
    semitones_due: bool,
    frame: Frame,
}

impl Spectrum {
    pub fn new(sample_rate_hz: u32, longest_hop: usize) -> Self {
        let stft = Stft::new(WINDOW_S, TOP_HZ, sample_rate_hz as f32);
        let bins = stft.bins();
        // The flux is a mean over frequency, so the spacing of the bins does not change it.
        let ear_weight =
            |bin: usize| a_weighting(bin as f32 * bins.spacing_hz).cbrt() * bins.spacing_hz / TOP_HZ;
        Self {
            stft,
            ear_weights: (0..bins.count).map(ear_weight).collect(),
            low_bins: (LOW_REGISTER_HZ / bins.spacing_hz).round() as usize,
            previous: vec![0.0; bins.padded_count()],
            rise: vec![0.0; bins.padded_count()],
            filterbank: Filterbank::new(bins, band_centre_hz),
            semitones: Semitones::new(sample_rate_hz, longest_hop),
            surge: Surge::new(bins.padded_count(), PEAK_HOLD),
            semitone_surge: Surge::new(SEMITONES, PEAK_HOLD * PEAK_HOLD),
            semitones_due: false,
            frame: Frame::default(),
        }
    }

    pub fn push(&mut self, hop: &[f32]) -> &Frame {
        let frame = &mut self.frame;
        let [power, mean] = vectorised(
            #[inline(always)]
            || [dot_inline(hop, hop), sum_inline(hop)].map(|sum| sum / hop.len() as f32),
        );
        frame.rms = power.sqrt();
        frame.ac_rms = (power - mean * mean).max(0.0).sqrt();
        frame.reference_rms = (frame.reference_rms * REFERENCE_DECAY).max(frame.rms).max(SILENT_RMS);

        self.stft.extend(hop);
        let loudness = self.stft.transform();
        // PSF(n) = Σₖ W(fₖ) · max(0, aₖ(n)^⅓ − aₖ(n−1)^⅓): Jensen's equation 1, rectified.
        frame.spectral_flux = vectorised(
            #[inline(always)]
            || {
                for ((rise, previous), now) in self.rise.iter_mut().zip(&mut self.previous).zip(loudness) {
                    *rise = if *now > *previous { now - *previous } else { 0.0 };
                    *previous = *now;
                }
                dot_inline(&self.ear_weights, &self.rise)
            },
        );
        frame.low_flux = dot_inline(&self.ear_weights[..self.low_bins], &self.rise[..self.low_bins]);
        [frame.bands, frame.band_flux, frame.band_surge] =
            self.filterbank.apply([loudness, &self.rise, self.surge.push(loudness)]);

        self.semitones.extend(hop);
        if self.semitones_due {
            frame.semitones = self.semitones.measure();
            frame.semitone_surge.copy_from_slice(self.semitone_surge.push(&frame.semitones));
        }
        self.semitones_due = !self.semitones_due;
        frame
    }

    pub fn reset(&mut self) {
        self.stft.reset();
        self.previous.fill(0.0);
        self.surge.reset();
        self.semitones.reset();
        self.semitone_surge.reset();
        self.semitones_due = false;
        self.frame = Frame::default();
    }
}

fn band_centre_hz(index: f32) -> f32 {
    const MEL_CORNER_HZ: f32 = 700.0;
    let share_of_the_mels = (index + 1.0) / (BANDS + 1) as f32;
    MEL_CORNER_HZ * ((1.0 + TOP_HZ / MEL_CORNER_HZ).powf(share_of_the_mels) - 1.0)
}

/// The gain of the A curve (IEC 61672), which follows the 40-phon equal-loudness contour.
fn a_weighting(frequency_hz: f32) -> f32 {
    /// 2 dB, for a gain of 1 at 1 kHz.
    const MAKE_UP: f32 = 1.2589;
    let square = frequency_hz * frequency_hz;
    let high_pass = |corner_hz: f32| square / (square + corner_hz * corner_hz);
    let (single_poles, low_pass) = ((high_pass(107.7) * high_pass(737.9)).sqrt(), 1.0 - high_pass(12_194.0));
    MAKE_UP * high_pass(20.6) * single_poles * low_pass
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames of a 440 Hz tone that starts after 0.1 s.
    fn frames_of_tone(sample_rate_hz: u32, amplitude: f32) -> Vec<Frame> {
        let hop = sample_rate_hz as usize / 100;
        let step = std::f64::consts::TAU * 440.0 / f64::from(sample_rate_hz);
        let tone = (0..20 * hop).map(|index| amplitude * (step * index as f64).sin() as f32);
        let audio: Vec<f32> = std::iter::repeat_n(0.0, 10 * hop).chain(tone).collect();
        let mut spectrum = Spectrum::new(sample_rate_hz, hop);
        audio.chunks(hop).map(|hop| *spectrum.push(hop)).collect()
    }

    #[test]
    fn flux_follows_the_cube_root_of_the_level_and_not_the_sample_rate() {
        let flux = |rate_hz, amplitude| frames_of_tone(rate_hz, amplitude)[10].spectral_flux;
        assert!((flux(44_100, 0.8) / flux(44_100, 0.1) - 2.0).abs() < 0.02);
        assert!((flux(44_100, 0.8) / flux(96_000, 0.8) - 1.0).abs() < 0.03);
    }

    #[test]
    fn flux_marks_the_start_of_a_tone_and_not_its_sustain() {
        let frames = frames_of_tone(48_000, 0.5);
        assert!(frames[10].spectral_flux > 10.0 * frames[25].spectral_flux);
    }

    #[test]
    fn a_tone_is_loudest_in_its_own_semitone_at_every_rate() {
        for rate_hz in [8_000, 44_100, 48_000, 384_000] {
            let semitones = frames_of_tone(rate_hz, 0.5)[29].semitones;
            let loudest = (0..SEMITONES).max_by(|&a, &b| semitones[a].total_cmp(&semitones[b]));
            assert_eq!(loudest, Some(69 - 36), "{rate_hz} Hz");
        }
    }
}
