//! A whole recording's fingerprint.

use super::bands::BandSpectrogram;
use super::landmark::Landmark;
use super::peaks::SpectralPeaks;
use super::texture::{OnsetTexture, PAUSE_BIT, SIGN_MASK, SIGNS};
use super::triplets::{TripletDensity, Triplets};
use crate::dsp::median;

/// Encoders pad a recording at either end, by up to a quarter of a second in all.
const MOST_PADDING_FRAMES: usize = 12;
/// Two recordings are compared in stretches of 4 s.
const STRETCH_FRAMES: usize = 200;
/// The least median correlation of the stretches with their copies. A lossy copy that is half a frame
/// late has about 0.65.
const SAME_CORRELATION: f64 = 0.5;
/// The least share of that median in any one stretch. An edit matches well in some and badly in others.
const SAME_SHARE: f64 = 0.6;

/// What a track is recognised by. It does not depend on gain or sample rate.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    /// About ten a second, in the order of time.
    pub landmarks: Vec<Landmark>,
    /// A word for every 20 ms.
    pub texture: Vec<u64>,
}

impl Fingerprint {
    /// Fingerprints of different versions do not match, so an index of another one must be made anew.
    pub const VERSION: u32 = 1;

    /// Whether both are the same music from start to end, whatever the gain, container or codec.
    /// An edit is another recording, and silence is none.
    pub fn is_same_recording(&self, other: &Self) -> bool {
        let (a, b) = (&self.texture[..], &other.texture[..]);
        a.len().abs_diff(b.len()) <= MOST_PADDING_FRAMES
            && (0..=MOST_PADDING_FRAMES.min(a.len()).min(b.len()))
                .any(|padding| match_throughout(&a[padding..], b) || match_throughout(a, &b[padding..]))
    }
}

fn match_throughout(a: &[u64], b: &[u64]) -> bool {
    let stretches = a.chunks(STRETCH_FRAMES).zip(b.chunks(STRETCH_FRAMES));
    let correlations: Vec<_> = stretches.filter_map(|(a, b)| correlation(a, b)).collect();
    let usual = median(correlations.iter().copied());
    usual >= SAME_CORRELATION && correlations.iter().all(|&stretch| stretch >= SAME_SHARE * usual)
}

/// The correlation of the signs, or `None` where too little of the stretch sounds in either.
fn correlation(a: &[u64], b: &[u64]) -> Option<f64> {
    let sounding = a.iter().zip(b).filter(|&(a, b)| a & b & PAUSE_BIT == 0);
    let (frames, differing) = sounding
        .fold((0, 0), |(frames, bits), (a, b)| (frames + 1, bits + ((a ^ b) & SIGN_MASK).count_ones()));
    (frames >= STRETCH_FRAMES / 4).then(|| 1.0 - 2.0 * differing as f64 / (frames * SIGNS) as f64)
}

/// Makes a track's [`Fingerprint`] from its audio, in blocks of any size.
pub struct Fingerprinter {
    spectrogram: BandSpectrogram,
    peaks: SpectralPeaks,
    triplets: Triplets,
    texture: OnsetTexture,
    fingerprint: Fingerprint,
}

impl Fingerprinter {
    /// For a sample rate that the [`Engine`](crate::Engine) takes.
    pub fn new(sample_rate_hz: u32) -> Self {
        Self {
            spectrogram: BandSpectrogram::new(sample_rate_hz),
            peaks: SpectralPeaks::new(),
            triplets: Triplets::new(TripletDensity::STORED),
            texture: OnsetTexture::new(),
            fingerprint: Fingerprint::default(),
        }
    }

    /// Takes the next samples of each channel.
    pub fn process(&mut self, channels: &[impl AsRef<[f32]>]) {
        self.spectrogram.process(channels, |frame| {
            self.fingerprint.texture.push(self.texture.push_as_word(frame));
            for peak in self.peaks.push(frame) {
                self.fingerprint.landmarks.extend(self.triplets.push(peak).iter().filter_map(Landmark::new));
            }
        });
    }

    /// The fingerprint of all that it has taken.
    pub fn finish(self) -> Fingerprint {
        self.fingerprint
    }
}
