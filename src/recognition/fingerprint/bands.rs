//! Audio to a spectrogram whose bands are evenly spaced in pitch, so that a change of key only shifts it.

use crate::clock::{HOP_S, HopClock};
use crate::dsp::{flush_tiny, mean};
use crate::spectrum::Downmix;
use crate::spectrum::filterbank::Filterbank;
use crate::spectrum::stft::Stft;
use std::array::from_fn;

const HOPS_PER_FRAME: u64 = 2;
/// The time from one frame to the next.
pub const FRAME_S: f64 = HOPS_PER_FRAME as f64 * HOP_S;
/// The longest window that fits a transform of 4,096 points at 48 kHz.
pub const WINDOW_S: f64 = 0.085;
/// Three bands to a semitone, over five octaves.
pub const BANDS: usize = 180;
const BANDS_PER_OCTAVE: f32 = 36.0;
/// Above the bass, which a DJ swaps and a small microphone loses.
const LOWEST_HZ: f32 = 160.0;
/// Each band overlaps its neighbours by enough for a parabola to find a partial between them.
const REACH_BANDS: f32 = 1.5;
/// The surround is a mean over this many bands to either side: a good half of an octave in all.
const SURROUND_BANDS: usize = 10;
/// The share of each frame in the surround: a time constant of 1.2 s.
const SURROUND_SMOOTHING: f32 = 0.017;
/// What lies 40 dB under the mean band is left to codecs and noise.
const FLOOR_SHARE: f32 = 0.01;
/// About what the rounding of 16-bit audio leaves in a band.
const SILENT_MAGNITUDE: f32 = 3e-7;
/// The share of each frame in what a rise is measured from: a time constant of 60 ms.
const RISE_SMOOTHING: f32 = 0.27;

/// A value for each band.
pub type Bands = [f32; BANDS];

/// One column of the spectrogram, with the levels that make it independent of gain and EQ.
pub struct BandFrame {
    pub magnitudes: Bands,
    /// The recent mean magnitude around each band.
    pub surround: Bands,
    /// The magnitude under which nothing counts.
    pub floor: f32,
}

/// Cuts audio into [`BandFrame`]s by a count of samples, so the block size changes nothing.
///
/// A frame lags the input by half of [`WINDOW_S`].
pub struct BandSpectrogram {
    clock: HopClock,
    hops: u64,
    downmix: Downmix,
    stft: Stft,
    bins: Vec<f32>,
    filterbank: Filterbank<BANDS>,
    /// The root of each band's width, which keeps a partial from drowning in a wide band's mean.
    gains: Bands,
    frame: BandFrame,
}

impl BandSpectrogram {
    pub fn new(sample_rate_hz: u32) -> Self {
        let clock = HopClock::new(sample_rate_hz);
        let stft = Stft::new(WINDOW_S as f32, centre_hz(BANDS as f32 + REACH_BANDS), sample_rate_hz as f32);
        let width_in_bins = |band: f32| (centre_hz(band + REACH_BANDS) - centre_hz(band)) * WINDOW_S as f32;
        Self {
            clock,
            hops: 0,
            downmix: Downmix::new(clock.longest_hop()),
            bins: vec![0.0; stft.bins().padded_count()],
            filterbank: Filterbank::with_reach(stft.bins(), REACH_BANDS, centre_hz),
            gains: from_fn(|band| width_in_bins(band as f32).max(1.0).sqrt()),
            frame: BandFrame { magnitudes: [0.0; BANDS], surround: [0.0; BANDS], floor: SILENT_MAGNITUDE },
            stft,
        }
    }

    /// Takes as many samples as the shortest channel has, and hands out each frame that they complete.
    pub fn process(&mut self, channels: &[impl AsRef<[f32]>], mut take: impl FnMut(&BandFrame)) {
        let length = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        let mut start = 0;
        while start < length {
            let end = length.min(start + self.clock.samples_left_in_hop());
            self.downmix.add(channels, start..end);
            if self.clock.advance(end - start).is_some() {
                self.stft.extend(self.downmix.finish_hop());
                self.hops += 1;
                if self.hops.is_multiple_of(HOPS_PER_FRAME) {
                    take(self.transform());
                }
            }
            start = end;
        }
    }

    fn transform(&mut self) -> &BandFrame {
        for (magnitude, loudness) in self.bins.iter_mut().zip(self.stft.transform()) {
            *magnitude = loudness.powi(3);
        }
        let ([means], frame) = (self.filterbank.apply([&self.bins]), &mut self.frame);
        frame.magnitudes = from_fn(|band| means[band] * self.gains[band]);
        smooth(&mut frame.surround, &local_means(&frame.magnitudes, SURROUND_BANDS), SURROUND_SMOOTHING);
        frame.floor = FLOOR_SHARE * mean(frame.surround) + SILENT_MAGNITUDE;
        frame
    }
}

fn centre_hz(band: f32) -> f32 {
    LOWEST_HZ * (band / BANDS_PER_OCTAVE).exp2()
}

/// How far each band has risen above its recent past, which ends two frames ago as windows overlap.
pub struct Rise {
    latest: Bands,
    past: Bands,
}

impl Rise {
    pub fn new(silence: f32) -> Self {
        Self { latest: [silence; BANDS], past: [silence; BANDS] }
    }

    pub fn push(&mut self, levels: &Bands) -> Bands {
        let rise = from_fn(|band| (levels[band] - self.past[band]).max(0.0));
        smooth(&mut self.past, &self.latest, RISE_SMOOTHING);
        self.latest = *levels;
        rise
    }
}

/// Moves an exponential average by `share` of the way to `values`.
pub fn smooth(average: &mut Bands, values: &Bands, share: f32) {
    for (average, value) in average.iter_mut().zip(values) {
        *average = flush_tiny(*average + share * (value - *average));
    }
}

/// The mean of each band and of `reach` bands to either side, as far as there are any.
pub fn local_means(values: &Bands, reach: usize) -> Bands {
    let mut sums_below = [0.0; BANDS + 1];
    for band in 0..BANDS {
        sums_below[band + 1] = sums_below[band] + values[band];
    }
    from_fn(|band| {
        let (first, end) = (band.saturating_sub(reach), BANDS.min(band + reach + 1));
        (sums_below[end] - sums_below[first]) / (end - first) as f32
    })
}
