//! How a few envelopes repeat, which a network with fixed dilations is slow to find for itself.

use crate::dsp::Recent;
use crate::dsp::vector::{dot_inline, sum_inline, vectorised};
use bytemuck::{Pod, Zeroable};

/// The bass, the middle, the treble and the harmony.
pub(super) const ENVELOPES: usize = 4;
/// In steps: a bar of four at 62 BPM.
const LAGS: usize = 192;
/// A repetition sooner than this is no beat.
const SHORTEST_ECHO: usize = 16;
/// The edges of the ranges of lags in the profile, six to the octave from 0.16 to 2.3 s.
const EDGES: [usize; 24] =
    [8, 9, 10, 11, 13, 15, 16, 18, 20, 23, 26, 29, 32, 36, 41, 46, 52, 58, 65, 73, 82, 92, 103, 116];
/// The share of each step in an envelope's mean (1 s) and in its autocorrelation (4 s).
const MEAN_SMOOTHING: f32 = 0.02;
const CORRELATION_SMOOTHING: f32 = 0.005;
/// An envelope with less power than this is flat.
const FLAT_POWER: f32 = 1e-5;
/// Added to what decays, so that it never becomes denormal.
const TINY: f32 = 1e-4;

/// An echo is what an envelope did at the lags at which it repeats.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PeriodicityInput {
    /// The joint autocorrelation's peak in each range of lags.
    profile: [f32; EDGES.len() - 1],
    own_echoes: [f32; ENVELOPES],
    /// At the lags of all envelopes together.
    joint_echoes: [f32; ENVELOPES],
    /// How strongly each repeats.
    strengths: [f32; ENVELOPES],
}

/// Indexed like the past that it multiplies: the longest lag first, and lag 0 last.
type Correlation = [f32; LAGS];

/// Running autocorrelations, and what they lead one to expect. Allocates only in [`Periodicity::new`].
pub(super) struct Periodicity {
    means: [f32; ENVELOPES],
    previous: [f32; ENVELOPES],
    pasts: [Recent<f32>; ENVELOPES],
    correlations: [Correlation; ENVELOPES],
}

impl Periodicity {
    pub fn new() -> Self {
        Self {
            means: [0.0; ENVELOPES],
            previous: [0.0; ENVELOPES],
            pasts: std::array::from_fn(|_| Recent::new(LAGS)),
            correlations: [[0.0; LAGS]; ENVELOPES],
        }
    }

    pub fn push(&mut self, envelopes: [f32; ENVELOPES]) -> PeriodicityInput {
        for (index, envelope) in envelopes.into_iter().enumerate() {
            // The sum of two steps is much the same wherever in a step a stroke falls.
            let value = TINY + envelope + std::mem::replace(&mut self.previous[index], envelope);
            self.means[index] += MEAN_SMOOTHING * (value - self.means[index]);
            self.pasts[index].push(value - self.means[index]);
        }
        vectorised(
            #[inline(always)]
            || {
                let mut joint = [0.0; LAGS];
                let [mut own_echoes, mut joint_echoes, mut strengths] = [[0.0; ENVELOPES]; 3];
                for (index, correlation) in self.correlations.iter_mut().enumerate() {
                    let past = &self.pasts[index].all()[..LAGS];
                    let now = past[LAGS - 1];
                    for (sum, before) in correlation.iter_mut().zip(past) {
                        *sum += CORRELATION_SMOOTHING * (now * before + TINY * TINY - *sum);
                    }
                    let (mut own, scale) = (*correlation, 1.0 / (correlation[LAGS - 1] + FLAT_POWER));
                    for (own, joint) in own.iter_mut().zip(&mut joint) {
                        *own *= scale;
                        *joint += *own / ENVELOPES as f32;
                    }
                    let weights = sharpened(&own);
                    own_echoes[index] = dot_inline(&weights, past);
                    strengths[index] = dot_inline(&weights, &own);
                }
                let weights = sharpened(&joint);
                for (echo, past) in joint_echoes.iter_mut().zip(&self.pasts) {
                    *echo = dot_inline(&weights, past.all());
                }
                let profile = std::array::from_fn(|range| {
                    let values = &joint[LAGS - EDGES[range + 1]..LAGS - EDGES[range]];
                    values.iter().fold(0.0, |peak, &value| if value > peak { value } else { peak })
                });
                PeriodicityInput { profile, own_echoes, joint_echoes, strengths }
            },
        )
    }

    pub fn reset(&mut self) {
        self.means = [0.0; ENVELOPES];
        self.previous = [0.0; ENVELOPES];
        self.pasts.iter_mut().for_each(Recent::reset);
        self.correlations = [[0.0; LAGS]; ENVELOPES];
    }
}

/// Weights on the curve's highest peaks. They sum to 1, or to less where it has none to speak of.
#[inline(always)]
fn sharpened(curve: &Correlation) -> [f32; LAGS - SHORTEST_ECHO] {
    let mut weights = [0.0; LAGS - SHORTEST_ECHO];
    for (weight, &value) in weights.iter_mut().zip(curve) {
        *weight = if value > TINY { value.powi(4) } else { 0.0 };
    }
    let scale = 1.0 / (sum_inline(&weights) + 0.001);
    weights.iter_mut().for_each(|weight| *weight *= scale);
    weights
}
