//! What is expected of the beat, by whether people or a machine keep it.
//!
//! The numbers were chosen on held-out halves of `beats`, and on `grids`, `drops` and `songs`.

use super::tempo::{self, CLASSES};

/// Listeners tap near this period. An octave from it costs this many nats a second.
const PREFERRED_PERIOD_S: f32 = 0.67;
const OCTAVE_COST: f32 = 0.5;
/// Quantised music is seldom counted outside these tempi…
const MACHINE_BPM: [f32; 2] = [102.0, 185.0];
/// …so a third of an octave under them, and any tempo over them, costs this many nats a second.
const SLOW_COST: f32 = 2.0;
const FAST_COST: f32 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct TempoPrior {
    /// At each beat, the probability of moving to the next tempo up or down, and to the next but one.
    pub drift: f32,
    pub far_drift: f32,
    /// At each step, the probability that a beat starts afresh at any tempo.
    pub restart: f32,
    /// Under this clarity, a steady beat is trusted more than the forecasts.
    pub coast_clarity: f32,
    /// For each class of tempo, in nats a second.
    pub tempo_costs: [f32; CLASSES],
}

impl TempoPrior {
    pub fn played() -> Self {
        let cost = |period_s: f32| OCTAVE_COST * (period_s / PREFERRED_PERIOD_S).log2().powi(2);
        let tempo_costs = tempo::class_periods_s().map(cost);
        Self { drift: 0.15, far_drift: 0.05, restart: 3e-4, coast_clarity: 0.35, tempo_costs }
    }

    pub fn quantised() -> Self {
        let (played, periods_s) = (Self::played(), tempo::class_periods_s());
        let tempo_costs = std::array::from_fn(|class| {
            let ([slowest, fastest], bpm) = (MACHINE_BPM, 60.0 / periods_s[class]);
            let slow = SLOW_COST * (3.0 * (slowest / bpm).log2()).clamp(0.0, 1.0);
            played.tempo_costs[class] + slow + if bpm > fastest { FAST_COST } else { 0.0 }
        });
        Self { drift: 0.02, far_drift: 0.001, restart: 1e-12, coast_clarity: 0.55, tempo_costs }
    }
}
