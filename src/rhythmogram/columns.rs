//! Jensen's rhythmogram (§2.3): the autocorrelation of the spectral flux, column by column.

use super::outline::{Outline, Outliner, REGISTERS};
use crate::clock::{HOP_S, frames_in};
use crate::dsp::{Autocorrelation, Recent, flush_tiny};

/// One column of the rhythmogram.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The centre of its window.
    pub time: f64,
    /// The correlation at each lag from 0, in steps of [`Column::LAG_STEP_S`]. It is 1 at lag 0,
    /// or 0 throughout in silence.
    pub correlation: [f32; Column::LAGS],
    /// What the self-similarity matrix compares of it.
    pub outline: Outline,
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
        Self { time: 0.0, correlation: [0.0; Self::LAGS], outline: Outline::default() }
    }
}

pub(super) const WINDOW_FRAMES: usize = frames_in(Column::WINDOW_S);

/// The registers' flux is divided by its mean over about this long, or a loud section would outweigh
/// a soft one in a window that holds both, and their boundary would move.
const LEVEL_S: f32 = 0.5;
/// Far under the level of any music.
const QUIET_LEVEL: f32 = 1e-4;

/// A column comes this long after its window, which leaves the time to work it out in steps.
const WORKING_FRAMES: usize = 2;

/// The steps of a column, in their order.
#[derive(Clone, Copy)]
enum ColumnTask {
    Register(usize),
    Outline,
    Correlation,
}

/// Lags the input by half a window and 20 ms. Allocates only in [`Rhythmogram::new`].
pub(crate) struct Rhythmogram {
    spectral_flux: Recent<f32>,
    registers: [Recent<f32>; REGISTERS],
    level: f32,
    outliner: Outliner,
    frames_to_next: usize,
    task: Option<ColumnTask>,
    autocorrelation: Autocorrelation,
    column: Column,
}

impl Rhythmogram {
    pub fn new() -> Self {
        Self {
            spectral_flux: Recent::new(WINDOW_FRAMES + WORKING_FRAMES),
            registers: std::array::from_fn(|_| Recent::new(WINDOW_FRAMES + WORKING_FRAMES)),
            level: 0.0,
            outliner: Outliner::new(WINDOW_FRAMES),
            frames_to_next: WINDOW_FRAMES + WORKING_FRAMES,
            task: None,
            autocorrelation: Autocorrelation::new(WINDOW_FRAMES, Column::LAGS),
            column: Column::default(),
        }
    }

    /// Takes the flux of the frame that ends at `now_s`, and its low part. Returns a column when one is due.
    pub fn push(&mut self, spectral_flux: f32, low_flux: f32, now_s: f64) -> Option<&Column> {
        self.spectral_flux.push(spectral_flux);
        // The root lets a hi-hat count beside a snare.
        let roots = [low_flux, spectral_flux - low_flux].map(|flux| flux.max(0.0).sqrt());
        let excess = roots[0] + roots[1] - self.level;
        self.level = flush_tiny(self.level + excess * HOP_S as f32 / LEVEL_S);
        for (register, root) in self.registers.iter_mut().zip(roots) {
            register.push(root / (self.level + QUIET_LEVEL));
        }
        self.frames_to_next -= 1;
        if self.frames_to_next == WORKING_FRAMES {
            self.column.time = now_s - Column::WINDOW_S / 2.0;
            self.task = Some(ColumnTask::Register(0));
        }
        if self.frames_to_next > 0 {
            return None;
        }
        while self.work_ahead() {}
        self.frames_to_next = frames_in(Column::STEP_S);
        Some(&self.column)
    }

    /// Takes one step towards the next column. Returns whether one was left.
    pub fn work_ahead(&mut self) -> bool {
        let Some(task) = self.task.take() else { return false };
        // The window is that of the frame in which the work fell due.
        let window = self.frames_to_next..self.frames_to_next + WINDOW_FRAMES;
        match task {
            ColumnTask::Register(register) => {
                self.outliner.correlate(register, &self.registers[register].all()[window]);
                let next = register + 1;
                self.task =
                    Some(if next < REGISTERS { ColumnTask::Register(next) } else { ColumnTask::Outline });
            }
            ColumnTask::Outline => {
                self.column.outline = self.outliner.outline();
                self.task = Some(ColumnTask::Correlation);
            }
            ColumnTask::Correlation => {
                self.autocorrelation.compute(&self.spectral_flux.all()[window], &mut self.column.correlation);
            }
        }
        true
    }

    pub fn reset(&mut self) {
        self.spectral_flux.reset();
        self.registers.iter_mut().for_each(Recent::reset);
        self.level = 0.0;
        (self.frames_to_next, self.task) = (WINDOW_FRAMES + WORKING_FRAMES, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pulse_peaks_at_its_period_in_a_column_centred_on_its_window() {
        let mut rhythmogram = Rhythmogram::new();
        let columns: Vec<Column> = (1..=900 + WORKING_FRAMES)
            .filter_map(|frame| {
                rhythmogram.push(f32::from(frame % 40 == 0), 0.0, frame as f64 / 100.0).copied()
            })
            .collect();
        assert_eq!(columns.iter().map(|column| column.time).collect::<Vec<_>>(), [4.0, 4.5, 5.0]);
        let correlation = columns[0].correlation;
        assert_eq!(correlation[0], 1.0);
        assert!(correlation[40] > 0.9 && correlation[80] > 0.85 && correlation[60] < 0.0);
    }
}
