//! What the self-similarity compares of a column (Jensen §3), made deaf to a player's looseness.

use crate::clock::HOP_S;
use crate::dsp::vector::{dot, dot_inline, vectorised};
use crate::dsp::{Autocorrelation, gaussian, hann};

/// The flux below and above 800 Hz, so that a kick cannot stand in for a snare.
pub(crate) const REGISTERS: usize = 2;
/// Lags lie 2 % apart from 0.1 to 2 s, so that a change of tempo is a shift.
const POINTS: usize = 152;
const STRETCH: f32 = 0.02;
const LONGEST_LAG_S: f32 = 2.0;
/// The comparison forgives a tempo that has drifted by 4 %.
const WIDEST_SHIFT: usize = 2;
/// Peaks are blurred by more than two strokes differ when each is 10 ms loose.
const BLUR_S: f32 = 0.02;
const BLUR_SIGMAS: f32 = 2.5;
/// As far as the blur of the longest lag reaches.
const CORRELATED_LAGS: usize = 216;
/// A register with less than this share of the power fades out, or its hiss would count as a rhythm.
const FAINT_SHARE: f32 = 0.003;
/// The summed squared difference at which the similarity is 1/e. Unrelated beats lie near it.
const UNLIKE: f32 = 8.0 * 127.0 * 127.0;

/// A column of the rhythmogram as the self-similarity matrix sees it: in two registers, and blurred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outline([[i8; POINTS]; REGISTERS]);

impl Default for Outline {
    /// That of silence.
    fn default() -> Self {
        Self([[0; POINTS]; REGISTERS])
    }
}

impl Outline {
    /// 1 for the same rhythm, and towards 0 for another, at the small change of tempo that fits best.
    pub fn similarity(&self, other: &Self) -> f32 {
        let nearest = vectorised(
            #[inline(always)]
            || {
                let mut nearest = self.distance(other, 0);
                for shift in 1..=WIDEST_SHIFT {
                    nearest = nearest.min(self.distance(other, shift)).min(other.distance(self, shift));
                }
                nearest
            },
        );
        (-(nearest as f32) / UNLIKE).exp()
    }

    #[inline(always)]
    fn distance(&self, other: &Self, shift: usize) -> i32 {
        let mut sum = 0;
        for (own, other) in self.0.iter().zip(&other.0) {
            for (&own, &other) in own[shift..].iter().zip(other) {
                sum += (i32::from(own) - i32::from(other)).pow(2);
            }
        }
        sum
    }
}

/// The weights that give one point of an outline, from its first lag on.
struct Blur {
    first_lag: usize,
    weights: Vec<f32>,
}

impl Blur {
    fn around(lag_s: f32) -> Self {
        let [centre, sigma] = [lag_s, BLUR_S.hypot(STRETCH * lag_s)].map(|time_s| time_s / HOP_S as f32);
        let [first, last] = [-BLUR_SIGMAS, BLUR_SIGMAS].map(|side| (centre + side * sigma).round() as i32);
        // A correlation is even, so the lags under 0 are folded up.
        let mut weights = vec![0.0; (last + 1 - first.max(0)) as usize];
        let total: f32 = (first..=last).map(|lag| gaussian(lag as f32 - centre, sigma)).sum();
        for lag in first..=last {
            weights[(lag.abs() - first.max(0)) as usize] += gaussian(lag as f32 - centre, sigma) / total;
        }
        Self { first_lag: first.max(0) as usize, weights }
    }

    fn of(&self, correlation: &[f32]) -> f32 {
        dot_inline(&self.weights, &correlation[self.first_lag..][..self.weights.len()])
    }
}

/// Allocates only in [`Outliner::new`].
pub(super) struct Outliner {
    /// Strokes fade in and out of the window, or each would jolt the column as it came and went.
    taper: Vec<f32>,
    taper_sum: f32,
    tapered: Vec<f32>,
    autocorrelation: Autocorrelation,
    /// Each register's autocorrelation and power.
    registers: [([f32; CORRELATED_LAGS], f32); REGISTERS],
    at_zero: Blur,
    /// Each with a gain that lets equal spans of lag count alike, though short lags have more points.
    points: Vec<(Blur, f32)>,
}

impl Outliner {
    pub fn new(window_frames: usize) -> Self {
        let point = |index: usize| {
            let share = (STRETCH * (index as f32 + 1.0 - POINTS as f32)).exp();
            (Blur::around(share * LONGEST_LAG_S), share.sqrt() * f32::from(i8::MAX))
        };
        let taper: Vec<f32> =
            hann(window_frames).iter().map(|weight| (weight * window_frames as f32).sqrt()).collect();
        Self {
            taper_sum: taper.iter().sum(),
            taper,
            tapered: vec![0.0; window_frames],
            autocorrelation: Autocorrelation::new(window_frames, CORRELATED_LAGS),
            registers: [([0.0; CORRELATED_LAGS], 0.0); REGISTERS],
            at_zero: Blur::around(0.0),
            points: (0..POINTS).map(point).collect(),
        }
    }

    /// Takes a window of one register's flux.
    pub fn correlate(&mut self, register: usize, window: &[f32]) {
        let mean = dot(window, &self.taper) / self.taper_sum;
        for ((tapered, flux), weight) in self.tapered.iter_mut().zip(window).zip(&self.taper) {
            *tapered = (flux - mean) * weight;
        }
        let (correlation, power) = &mut self.registers[register];
        self.autocorrelation.compute(&self.tapered, correlation);
        *power = dot(&self.tapered, &self.tapered);
    }

    /// Of the last window of each register.
    pub fn outline(&self) -> Outline {
        let registers = &self.registers;
        let at_zero =
            |(correlation, power): &([f32; CORRELATED_LAGS], f32)| power * self.at_zero.of(correlation);
        let faint = FAINT_SHARE * registers.iter().map(at_zero).sum::<f32>() + f32::MIN_POSITIVE;
        Outline(registers.each_ref().map(|register @ (correlation, power)| {
            let scale = power / (at_zero(register) + faint);
            std::array::from_fn(|index| {
                let (blur, gain) = &self.points[index];
                (scale * gain * blur.of(correlation)).round() as i8
            })
        }))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::rhythmogram::columns::WINDOW_FRAMES;

    /// Of a pulse in each register, with its period in frames.
    pub fn of_pulses(periods: [f32; REGISTERS]) -> Outline {
        let mut outliner = Outliner::new(WINDOW_FRAMES);
        for (register, period) in periods.into_iter().enumerate() {
            let pulse = (0..WINDOW_FRAMES).map(|frame| gaussian(frame as f32 % period - 5.0, 1.0));
            outliner.correlate(register, &pulse.collect::<Vec<_>>());
        }
        outliner.outline()
    }

    #[test]
    fn similarity_forgives_a_drift_in_tempo_and_not_another_rhythm() {
        let beat = of_pulses([100.0, 50.0]);
        assert_eq!(beat.similarity(&beat), 1.0);
        assert!(beat.similarity(&of_pulses([104.0, 52.0])) > 0.98);
        for other in [of_pulses([100.0, 33.3]), of_pulses([50.0, 100.0]), Outline::default()] {
            assert!(beat.similarity(&other) < 0.85, "{}", beat.similarity(&other));
            assert_eq!(beat.similarity(&other), other.similarity(&beat));
        }
    }
}
