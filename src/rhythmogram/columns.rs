//! Jensen's rhythmogram (§2.3): the autocorrelation of the spectral flux, column by column.

use crate::clock::{HOP_S, frames_in};
use crate::dsp::{Autocorrelation, Recent};

/// One column of the rhythmogram.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The centre of its window.
    pub time: f64,
    /// The correlation at each lag from 0, in steps of [`Column::LAG_STEP_S`]. It is 1 at lag 0,
    /// or 0 throughout in silence.
    pub correlation: [f32; Column::LAGS],
}

impl Column {
    /// A column describes this much music.
    pub const WINDOW_S: f64 = 8.0;
    /// The time from one column to the next.
    pub const STEP_S: f64 = 0.5;
    /// The step from one lag to the next.
    pub const LAG_STEP_S: f64 = HOP_S;
    /// Lags run from 0 to 2 s.
    pub const LAGS: usize = frames_in(2.0) + 1;
}

impl Default for Column {
    fn default() -> Self {
        Self { time: 0.0, correlation: [0.0; Self::LAGS] }
    }
}

const WINDOW_FRAMES: usize = frames_in(Column::WINDOW_S);

/// Lags the input by half a window. Allocates only in [`Rhythmogram::new`].
pub(crate) struct Rhythmogram {
    spectral_flux: Recent<f32>,
    frames_to_next: usize,
    autocorrelation: Autocorrelation,
    column: Column,
}

impl Rhythmogram {
    pub fn new() -> Self {
        Self {
            spectral_flux: Recent::new(WINDOW_FRAMES),
            frames_to_next: WINDOW_FRAMES,
            autocorrelation: Autocorrelation::new(WINDOW_FRAMES, Column::LAGS),
            column: Column::default(),
        }
    }

    /// Takes the flux of the frame that ends at `now_s`. Returns a column when one is due.
    pub fn push(&mut self, spectral_flux: f32, now_s: f64) -> Option<&Column> {
        self.spectral_flux.push(spectral_flux);
        self.frames_to_next -= 1;
        if self.frames_to_next > 0 {
            return None;
        }
        self.frames_to_next = frames_in(Column::STEP_S);
        self.column.time = now_s - Column::WINDOW_S / 2.0;
        self.autocorrelation.compute(self.spectral_flux.all(), &mut self.column.correlation);
        Some(&self.column)
    }

    pub fn reset(&mut self) {
        self.spectral_flux.reset();
        self.frames_to_next = WINDOW_FRAMES;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pulse_peaks_at_its_period_in_a_column_centred_on_its_window() {
        let mut rhythmogram = Rhythmogram::new();
        let columns: Vec<Column> = (1..=900)
            .filter_map(|frame| rhythmogram.push(f32::from(frame % 40 == 0), frame as f64 / 100.0).copied())
            .collect();
        assert_eq!(columns.iter().map(|column| column.time).collect::<Vec<_>>(), [4.0, 4.5, 5.0]);
        let correlation = columns[0].correlation;
        assert_eq!(correlation[0], 1.0);
        assert!(correlation[40] > 0.9 && correlation[80] > 0.85 && correlation[60] < 0.0);
    }
}
