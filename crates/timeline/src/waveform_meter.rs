//! The level of the bass, the middle and the treble, for drawing a waveform.

use crate::{WaveformCell, WaveformChunk};
use std::f32::consts::TAU;

/// Where the bands meet: the kick and the bass lie under the first, and the cymbals over the second.
const CROSSOVERS_HZ: [f32; 2] = [200.0, 2_500.0];
/// Keeps the filters from decaying into denormal numbers, far under anything that shows.
const OFFSET: f32 = 1e-15;

/// Cuts stereo audio into cells. Never allocates.
pub struct WaveformMeter {
    /// Both crossovers on the left channel, then on the right, so that one vector holds them.
    coefficients: [f32; 4],
    /// Two one-pole low-passes in series.
    poles: [[f32; 4]; 2],
    energy: [f32; 3],
    samples: usize,
    samples_per_cell: usize,
    chunk: WaveformChunk,
    cells: usize,
}

impl WaveformMeter {
    /// For audio at this rate.
    pub fn new(sample_rate_hz: u32) -> Self {
        let rate_hz = sample_rate_hz as f32;
        Self {
            coefficients: [0, 1, 0, 1].map(|index| 1.0 - (-TAU * CROSSOVERS_HZ[index] / rate_hz).exp()),
            poles: [[0.0; 4]; 2],
            energy: [0.0; 3],
            samples: 0,
            samples_per_cell: (WaveformCell::LENGTH_S * f64::from(sample_rate_hz)).round() as usize,
            chunk: WaveformChunk::default(),
            cells: 0,
        }
    }

    /// The exact length of a cell.
    pub fn cell_frames(&self) -> usize {
        self.samples_per_cell
    }

    /// `on_chunk` gets each full chunk, and where it began, in samples from the start of this block.
    pub fn push(&mut self, left: &[f32], right: &[f32], mut on_chunk: impl FnMut(WaveformChunk, i64)) {
        let (mut start, length) = (0, left.len().min(right.len()));
        while start < length {
            let end = length.min(start + self.samples_per_cell - self.samples);
            self.filter(&left[start..end], &right[start..end]);
            self.samples += end - start;
            start = end;
            if self.samples == self.samples_per_cell && self.finish_cell() {
                on_chunk(self.chunk, end as i64 - (self.chunk.len() * self.samples_per_cell) as i64);
            }
        }
    }

    fn filter(&mut self, left: &[f32], right: &[f32]) {
        let [mut first, mut second] = self.poles;
        let mut energy = self.energy;
        for (&left, &right) in left.iter().zip(right) {
            let input = [left, left, right, right];
            for lane in 0..4 {
                first[lane] += self.coefficients[lane] * (input[lane] + OFFSET - first[lane]);
                second[lane] += self.coefficients[lane] * (first[lane] - second[lane]);
            }
            let bands =
                |side: usize| [second[side], second[side + 1] - second[side], input[side] - second[side + 1]];
            for ((sum, left), right) in energy.iter_mut().zip(bands(0)).zip(bands(2)) {
                *sum += left * left + right * right + OFFSET;
            }
        }
        (self.poles, self.energy) = ([first, second], energy);
    }

    /// Says whether that fills the chunk.
    fn finish_cell(&mut self) -> bool {
        if !self.energy.iter().all(|energy| energy.is_finite()) {
            (self.poles, self.energy) = Default::default();
        }
        let count = 2.0 * std::mem::take(&mut self.samples) as f32;
        self.chunk[self.cells] = WaveformCell::new(std::mem::take(&mut self.energy).map(|sum| sum / count));
        self.cells = (self.cells + 1) % self.chunk.len();
        self.cells == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_cell(left: &[f32], right: &[f32]) -> [f32; 3] {
        let mut powers = [f32::NAN; 3];
        WaveformMeter::new(48_000).push(left, right, |chunk, _| powers = chunk[9].powers());
        powers
    }

    #[test]
    fn a_tone_shows_in_its_own_band_in_any_phase_and_after_a_bad_sample() {
        for (band, frequency_hz) in [50.0, 700.0, 10_000.0].into_iter().enumerate() {
            let mut tone: Vec<f32> =
                (0..9_600).map(|n| (TAU * frequency_hz * n as f32 / 48e3).sin()).collect();
            tone[100] = f32::NAN;
            let opposite: Vec<f32> = tone.iter().map(|sample| -sample).collect();
            let powers = last_cell(&tone, &opposite);
            assert!((0.35..0.65).contains(&powers[band]), "{frequency_hz} Hz: {powers:?}");
            assert!((0..3).all(|other| other == band || powers[other] < 0.3 * powers[band]), "{powers:?}");
        }
        assert_eq!(last_cell(&[0.0; 4_800], &[0.0; 4_800]), [0.0; 3]);
    }
}
