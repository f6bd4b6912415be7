//! What tells one recording from another, whatever its file is called and however it is tagged.

use super::block::frames_in;
use serde::{Deserialize, Serialize};

const PARTS: usize = 32;
/// One sample in so many is enough, and costs nothing beside the decoder.
const STRIDE: usize = 16;
const STEPS_PER_DB: f64 = 200.0;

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
    /// Whether both are of the same recording.
    pub fn matches(&self, other: &Self) -> bool {
        self.duration_ms == other.duration_ms
            && self.levels.iter().zip(other.levels).all(|(own, other)| own.abs_diff(other) <= 1)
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
