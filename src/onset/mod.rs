//! Frames to onsets: transients picked from the perceptual spectral flux.

use crate::clock::{HOP_S, frames_in};
use crate::dsp::{Recent, peak_offset};
use crate::event::Onset;
use crate::spectrum::{Frame, SILENT_RMS};

/// Brandtsegg: a transient is at least 50 ms after the last.
const SHORTEST_GAP_S: f64 = 0.05;
/// Frames heard after a peak before it is called one.
const LOOK_AHEAD: usize = 2;
/// A peak must stand above the mean of this much flux.
const CONTEXT_S: f64 = 0.12;
/// How long after a sharp attack the flux peaks, counted to the end of the frame.
const FLUX_DELAY_S: f64 = 0.012;

/// Picks peaks of the flux. Allocates only in [`OnsetDetector::new`].
pub(crate) struct OnsetDetector {
    flux: Recent<f32>,
    rms: Recent<f32>,
    last_onset_s: f64,
}

impl OnsetDetector {
    pub fn new() -> Self {
        Self {
            flux: Recent::new(frames_in(CONTEXT_S)),
            rms: Recent::new(LOOK_AHEAD + 2),
            last_onset_s: f64::NEG_INFINITY,
        }
    }

    /// Takes the frame that ends at `now_s`. `sensitivity` runs from 0 to 1.
    pub fn push(&mut self, frame: &Frame, now_s: f64, sensitivity: f32) -> Option<Onset> {
        self.flux.push(frame.spectral_flux);
        self.rms.push(frame.rms);
        let peak = *self.flux.ago(LOOK_AHEAD);
        let mean = self.flux.all().iter().sum::<f32>() / self.flux.all().len() as f32;
        let excess = (peak - 1.3 * mean) / frame.reference_rms.cbrt();
        let amplitude = self.rms.all().iter().copied().fold(0.0, f32::max);
        let is_peak = self.flux.last(2 * LOOK_AHEAD + 1).iter().all(|&flux| flux <= peak);
        if !is_peak || amplitude < SILENT_RMS || excess < 0.008 * 8f32.powf(1.0 - 2.0 * sensitivity) {
            return None;
        }
        let offset = peak_offset(*self.flux.ago(LOOK_AHEAD + 1), peak, *self.flux.ago(LOOK_AHEAD - 1));
        let time = (now_s + (f64::from(offset) - LOOK_AHEAD as f64) * HOP_S - FLUX_DELAY_S).max(0.0);
        (time - self.last_onset_s >= SHORTEST_GAP_S).then(|| {
            self.last_onset_s = time;
            Onset { time, detected_at: now_s, strength: (excess * 6.0).min(1.0), amplitude }
        })
    }

    pub fn reset(&mut self) {
        self.flux.reset();
        self.rms.reset();
        self.last_onset_s = f64::NEG_INFINITY;
    }
}
