//! The heard texture, brought to a track's own tempo and pitch and correlated with its stored signs.

use crate::dsp::peak_offset;
use crate::dsp::vector::vectorised;
use crate::recognition::fingerprint::bands::{BANDS, Bands};
use crate::recognition::fingerprint::texture::{SIGNS, stored_band};
use crate::recognition::votes::Alignment;
use std::array::from_fn;
use std::collections::VecDeque;

/// The input is remembered for 20 s.
const REMEMBERED_FRAMES: usize = 1_000;
/// The size of a value is rounded to so many bits, which lets a correlation count bits and not multiply.
const WEIGHT_BITS: usize = 3;
/// The weight of a value as large as the excerpt's RMS.
const WEIGHT_OF_RMS: f32 = 3.0;
/// A texture fainter than this is what silence leaves, and is not amplified.
const FAINTEST_RMS: f32 = 0.005;

/// The latest frames of the input's texture.
#[derive(Default)]
pub struct HeardTexture {
    newest_first: VecDeque<Bands>,
}

impl HeardTexture {
    pub fn push(&mut self, texture: Bands) {
        self.newest_first.truncate(REMEMBERED_FRAMES - 1);
        self.newest_first.push_front(texture);
    }

    /// The input as the track would have it, for those of its frames that lie `ages` before the newest.
    pub fn excerpt(&self, ages: std::ops::Range<usize>, alignment: &Alignment) -> Excerpt {
        let first_age = ages.start;
        let values: Vec<_> =
            ages.map(|age| self.at(age as f64 / alignment.rate, alignment.shift_bands)).collect();
        Excerpt::new(first_age, &values)
    }

    /// The stored bands of a moment between frames, by linear interpolation. Zeros for what is forgotten.
    fn at(&self, age_frames: f64, shift_bands: f32) -> [f32; SIGNS] {
        let row = |age: usize| self.newest_first.get(age).unwrap_or(&[0.0; BANDS]);
        let (newer, older) = (row(age_frames as usize), row(age_frames as usize + 1));
        let between = |a: f32, b: f32, share: f32| a + share * (b - a);
        let band_at = |band: usize| between(newer[band], older[band], age_frames.fract() as f32);
        let (whole_bands, share) = (shift_bands.floor() as isize, shift_bands - shift_bands.floor());
        from_fn(|sign| {
            let below = stored_band(sign).saturating_add_signed(whole_bands).min(BANDS - 2);
            between(band_at(below), band_at(below + 1), share)
        })
    }
}

/// A frame's values as their signs, and as one word for each bit of their weights.
#[derive(Default)]
struct WeightedSigns {
    signs: u64,
    weight_bits: [u64; WEIGHT_BITS],
}

impl WeightedSigns {
    #[inline(always)]
    fn weight_of(&self, signs: u64) -> u32 {
        (0..WEIGHT_BITS).map(|bit| (signs & self.weight_bits[bit]).count_ones() << bit).sum()
    }

    /// The sum of the values, each multiplied by the sign that `word` has for it.
    #[inline(always)]
    fn product(&self, word: u64) -> i32 {
        self.weight_of(u64::MAX) as i32 - 2 * self.weight_of(self.signs ^ word) as i32
    }
}

/// A stretch of the input. Its correlation is about 0.75 with the track that it is, and 0 with others.
pub struct Excerpt {
    first_age: usize,
    newest_first: Vec<WeightedSigns>,
    /// Turns a sum of products into a correlation.
    scale: f32,
}

impl Excerpt {
    fn new(first_age: usize, values: &[[f32; SIGNS]]) -> Self {
        let count = values.as_flattened().len() as f32;
        let rms = (values.as_flattened().iter().map(|value| value * value).sum::<f32>() / count).sqrt();
        let (gain, mut energy) = (WEIGHT_OF_RMS / rms.max(FAINTEST_RMS), 0);
        let rounded = |values: &[f32; SIGNS]| {
            let mut frame = WeightedSigns::default();
            for (sign, value) in values.iter().enumerate() {
                let weight = u64::from((value.abs() * gain + 0.5) as u8).min((1 << WEIGHT_BITS) - 1);
                energy += weight * weight;
                frame.signs |= u64::from(*value > 0.0) << sign;
                for (bit, word) in frame.weight_bits.iter_mut().enumerate() {
                    *word |= (weight >> bit & 1) << sign;
                }
            }
            frame
        };
        let newest_first = values.iter().map(rounded).collect();
        Self { first_age, newest_first, scale: (count * energy.max(1) as f32).sqrt().recip() }
    }

    /// Each frame's part of the correlation, newest first, where `path` gives the track's frame of each age.
    pub fn terms(&self, track: &[u64], path: impl Fn(i64) -> i64) -> impl Iterator<Item = f32> {
        self.newest_first.iter().zip(self.first_age as i64..).map(move |(frame, age)| {
            word_at(track, path(age)).map_or(0.0, |word| self.scale * frame.product(word) as f32)
        })
    }

    /// The correlation if the track has played straight on, and is now at `frame`.
    pub fn correlation(&self, track: &[u64], frame: i64) -> f32 {
        self.terms(track, |age| frame - age).sum()
    }

    /// How much the frames differ in their fit along `path`: the standard deviation of their agreements,
    /// which run from -1 to 1. Each frame counts by its weight.
    pub fn unevenness(&self, track: &[u64], path: impl Fn(i64) -> i64) -> f32 {
        let (mut weights, mut sum, mut squares) = (f32::EPSILON, 0.0, 0.0);
        for (frame, term) in self.newest_first.iter().zip(self.terms(track, path)) {
            let (weight, product) = (frame.weight_of(u64::MAX) as f32, term / self.scale);
            weights += weight;
            sum += product;
            squares += product * product / weight.max(1.0);
        }
        (squares / weights - (sum / weights).powi(2)).max(0.0).sqrt()
    }

    /// The correlation for every frame of the track, each at its best within a frame, since key lock
    /// moves the sound about by that much.
    pub fn scan(&self, track: &[u64]) -> Vec<f32> {
        let mut sums = vec![0; track.len()];
        vectorised(
            #[inline(always)]
            || {
                for (frame, age) in self.newest_first.iter().zip(self.first_age..) {
                    for (sum, word) in sums[age.min(track.len())..].iter_mut().zip(track) {
                        *sum += frame.product(*word);
                    }
                }
            },
        );
        let best_near = |frame: usize| {
            sums[frame.saturating_sub(1)].max(sums[frame]).max(sums[(frame + 1).min(sums.len() - 1)])
        };
        (0..sums.len()).map(|frame| self.scale * best_near(frame) as f32).collect()
    }
}

/// A track's word, if it has such a frame.
pub fn word_at(track: &[u64], frame: i64) -> Option<u64> {
    track.get(usize::try_from(frame).ok()?).copied()
}

/// The highest correlation within `reach` frames of `frame`, and where between frames it lies.
pub fn best_near(frame: f64, reach: i64, correlation: impl Fn(i64) -> f32) -> (f32, f64) {
    let middle = frame.round() as i64;
    let (peak, best) = (middle - reach..=middle + reach)
        .map(|frame| (correlation(frame), frame))
        .fold((f32::MIN, middle), |a, b| if b.0 > a.0 { b } else { a });
    (peak, best as f64 + f64::from(peak_offset(correlation(best - 1), peak, correlation(best + 1))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_bits_gives_the_plain_correlation_and_a_scan_gives_its_best_within_a_frame() {
        let values = rhythmoscope_synth::noise(12 * SIGNS, 1.0, 1);
        let (mut random, frames) = (fastrand::Rng::with_seed(2), values.as_chunks::<SIGNS>().0);
        let mut track: Vec<u64> = (0..60).map(|_| random.u64(..)).collect();
        for (age, frame) in frames.iter().enumerate() {
            track[40 - age] = (0..SIGNS).map(|sign| u64::from(frame[sign] > 0.0) << sign).sum();
        }
        let norm = (values.len() as f32 * values.iter().map(|value| value * value).sum::<f32>()).sqrt();
        let plain = |frame: usize| {
            let sign =
                |at: usize| if track[frame - at / SIGNS] >> (at % SIGNS) & 1 == 1 { 1.0 } else { -1.0 };
            values.iter().enumerate().map(|(at, value)| value * sign(at)).sum::<f32>() / norm
        };
        let excerpt = Excerpt::new(0, frames);
        let scan = excerpt.scan(&track);
        assert!(plain(40) > 0.8);
        for (frame, scanned) in scan.iter().enumerate().take(59).skip(12) {
            let near = [-1, 0, 1].map(|offset| excerpt.correlation(&track, frame as i64 + offset));
            assert!((near[1] - plain(frame)).abs() < 0.02, "frame {frame}");
            assert!((scanned - near.into_iter().fold(f32::MIN, f32::max)).abs() < 1e-5, "frame {frame}");
        }
    }
}
