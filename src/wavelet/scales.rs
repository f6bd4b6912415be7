//! The wavelet's constants, and the periods at which it is applied.

use std::f64::consts::TAU;
use std::ops::Range;

/// The rate at which a rhythm is sampled. Smith §3.2.
pub const SAMPLE_RATE_HZ: f64 = 200.0;
/// The wavelet's frequency ω₀, in radians per unit of scale. Smith §2.1.
pub const OMEGA_0: f64 = 6.2;
/// Scales to the octave. Smith §2.1.
pub const VOICES_PER_OCTAVE: usize = 16;
/// The shortest and the longest period that can be analysed. The first is four samples: Smith §3.2.
pub const PERIOD_LIMITS_S: [f64; 2] = [0.02, 60.0];

/// Scales under this period answer to single onsets, and outweigh the rhythm at each of them.
pub const SHORTEST_RHYTHM_S: f64 = 0.1;
/// How far the wavelet reaches to either side, in scales. Its envelope is 4e-6 there.
pub(super) const REACH: f64 = 5.0;

/// A run of scales, a voice apart, from short periods to long.
///
/// All runs lie on one grid, 20 ms · 2^(k/16), so a period's coefficients do not depend on the run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scales {
    steps: Range<usize>,
}

impl Scales {
    /// From the scale nearest to one period to that nearest to another, within [`PERIOD_LIMITS_S`].
    pub fn between(shortest_s: f64, longest_s: f64) -> Self {
        let first = nearest_step(shortest_s);
        Self { steps: first..nearest_step(longest_s).max(first) + 1 }
    }

    /// How many there are, one at least.
    pub fn count(&self) -> usize {
        self.steps.len()
    }

    /// The period that a voice answers to, 2πa/ω₀.
    pub fn period_s(&self, voice: usize) -> f64 {
        self.period_between_s(voice as f64)
    }

    /// The scale a of a voice, in samples.
    pub fn scale(&self, voice: usize) -> f64 {
        self.period_s(voice) * SAMPLE_RATE_HZ * OMEGA_0 / TAU
    }

    /// The voice nearest to a period.
    pub fn voice(&self, period_s: f64) -> usize {
        nearest_step(period_s).saturating_sub(self.steps.start).min(self.count() - 1)
    }

    /// As [`Scales::period_s`], for a place between two voices.
    pub fn period_between_s(&self, voice: f64) -> f64 {
        PERIOD_LIMITS_S[0] * ((self.steps.start as f64 + voice) / VOICES_PER_OCTAVE as f64).exp2()
    }

    /// How many samples a voice's wavelet reaches to either side.
    pub(super) fn reach(&self, voice: usize) -> usize {
        (REACH * self.scale(voice)).ceil() as usize
    }
}

fn nearest_step(period_s: f64) -> usize {
    let [shortest_s, longest_s] = PERIOD_LIMITS_S;
    (VOICES_PER_OCTAVE as f64 * (period_s.clamp(shortest_s, longest_s) / shortest_s).log2()).round() as usize
}
