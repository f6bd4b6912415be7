//! What tells one recording from another, whatever its file is called and however it is tagged.

use super::block::frames_in;
use serde::{Deserialize, Serialize};

const PARTS: usize = 32;
/// One sample in so many is enough, and costs nothing beside the decoder.
const STRIDE: usize = 16;
const STEPS_PER_DB: f64 = 200.0;
/// The level of a part without any sound, which no gain moves.
const SILENCE: i16 = -12_000;
/// Rounding to 16 bits, and of the levels themselves, moves them by this much.
const GAIN_TOLERANCE_STEPS: i32 = 4;
/// Prints of one recording differ by less than this share of what they vary by. Those of two differ by all of it.
const MOST_UNLIKENESS: f64 = 0.5;

/// A recording's length, and the levels of its seconds, dealt out in turn to a few parts.
///
/// A hash of the samples would change with the last bit of a decoder's arithmetic. Corrections are stored
/// under these numbers, so their meaning must never change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AudioPrint {
    /// Its length.
    pub duration_ms: u32,
    /// In two-hundredths of a decibel.
    pub levels: [i16; PARTS],
}

impl AudioPrint {
    /// A codec or a container adds this much to a recording at most.
    pub const MOST_PADDING_MS: u32 = 250;

    /// Whether both are of the same samples, or of the same seconds in another order.
    pub fn matches(&self, other: &Self) -> bool {
        self.duration_ms == other.duration_ms
            && self.levels.iter().zip(other.levels).all(|(own, other)| own.abs_diff(other) <= 1)
    }

    /// The same, but for their gain.
    pub fn differs_by_gain(&self, other: &Self) -> bool {
        let sounding = self.levels.into_iter().zip(other.levels).filter(|&pair| pair != (SILENCE, SILENCE));
        let gains = sounding.map(|(own, other)| i32::from(own) - i32::from(other));
        let spread = gains.clone().max().zip(gains.min()).map_or(0, |(most, least)| most - least);
        self.duration_ms == other.duration_ms && spread <= GAIN_TOLERANCE_STEPS
    }

    /// From 0 up, if both could be of one recording at any gain and in any container. It rules most others out.
    pub fn unlikeness(&self, other: &Self) -> Option<f64> {
        if self.duration_ms.abs_diff(other.duration_ms) > Self::MOST_PADDING_MS {
            return None;
        } else if self.differs_by_gain(other) {
            return Some(0.0);
        }
        // In a short recording, padding may spill into a part of its own.
        let parts = PARTS.min(self.duration_ms.min(other.duration_ms) as usize / 1_000);
        let [own, other] = [self, other].map(|print| {
            let levels = print.levels[..parts].iter().map(|&level| f64::from(level));
            let mean = levels.clone().sum::<f64>() / parts as f64;
            levels.map(move |level| level - mean)
        });
        let (difference, variation) = (own.zip(other))
            .fold((0.0, 0.0), |sums, (a, b)| (sums.0 + (a - b) * (a - b), sums.1 + a * a + b * b));
        Some(difference / variation).filter(|&share| share < MOST_UNLIKENESS)
    }
}

#[derive(Default)]
pub(super) struct PrintMeter {
    frames: usize,
    energies: [f64; PARTS],
}

impl PrintMeter {
    pub fn push(&mut self, block: &[Vec<f32>], sample_rate_hz: u32) {
        let end = self.frames + frames_in(block);
        let (rate, mut frame) = (sample_rate_hz as usize, self.frames.next_multiple_of(STRIDE));
        while frame < end {
            let (second, span_end) = (frame / rate, end.min((frame / rate + 1) * rate));
            for channel in block.iter().take(2) {
                let samples = channel[frame - self.frames..span_end - self.frames].iter().step_by(STRIDE);
                let squares = samples.filter(|it| it.is_finite()).map(|&it| f64::from(it).powi(2));
                self.energies[second % PARTS] += squares.sum::<f64>();
            }
            frame = span_end.next_multiple_of(STRIDE);
        }
        self.frames = end;
    }

    pub fn print(&self, sample_rate_hz: u32) -> AudioPrint {
        AudioPrint {
            duration_ms: (self.frames as u64 * 1_000 / u64::from(sample_rate_hz)) as u32,
            levels: self
                .energies
                .map(|energy| (10.0 * STEPS_PER_DB * (energy + 1e-6).log10()).round() as i16),
        }
    }
}
