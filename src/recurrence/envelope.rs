//! The modified envelope: a Gaussian for each transient, the same for every instrument.

use crate::clock::{HOP_S, frames_in};
use crate::dsp::gaussian;
use crate::event::Onset;

/// Brandtsegg's "short gaussian envelope".
const SIGMA_S: f32 = 0.020;
/// An onset is known up to 50 ms late, and its Gaussian rises for 70 ms before it.
pub(super) const DELAY_S: f64 = 0.12;
const DELAY_FRAMES: usize = frames_in(DELAY_S);
const SPAN_FRAMES: usize = 2 * DELAY_FRAMES;

/// Lags the input by [`DELAY_S`].
#[derive(Default)]
pub(super) struct Envelope {
    /// The frames that are not out yet, oldest first.
    pending: [f32; SPAN_FRAMES],
}

impl Envelope {
    /// Takes what was found in the frame that ends at `now_s`, and returns one frame of envelope.
    pub fn push(&mut self, onset: Option<&Onset>, now_s: f64) -> f32 {
        if let Some(onset) = onset {
            for (index, value) in self.pending.iter_mut().enumerate() {
                let distance_s = now_s - DELAY_S + index as f64 * HOP_S - onset.time;
                *value += onset.amplitude * gaussian(distance_s as f32, SIGMA_S).max(1e-9);
            }
        }
        let oldest = std::mem::take(&mut self.pending[0]);
        self.pending.rotate_left(1);
        oldest
    }
}
