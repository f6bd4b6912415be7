//! The tactus brought back to the time domain, and the taps that its phase gives. Smith §3.4.

use super::impulses::Impulses;
use super::transform::{BLOCK_SAMPLES, Transform};
use super::{Complex32, SAMPLE_RATE_HZ, Scales, Tactus, TactusRule};
use crate::dsp::median;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The wave runs on for 50 ms, or the tap on the last onset would be lost whenever it is late.
const TAIL_SAMPLES: usize = 10;
/// Tapping pauses where the wave is under this share of its median amplitude.
const LEAST_AMPLITUDE: f32 = 0.03;
/// The padding bends a ridge and its phase for this many cycles from each end.
const EDGE_CYCLES: f64 = 2.0;
/// The anchor's phase is read over this many cycles.
const LOCK_CYCLES: usize = 8;
/// An onset within this share of a cycle from where the anchor should recur is its recurrence.
const RECURRENCE_CYCLES: f64 = 0.15;

/// Where in its cycle the tactus is tapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Anchor {
    /// Begin on this onset, counted from 1, and keep its phase. If the tactus is not yet there,
    /// begin on the first onset that it reaches.
    Onset(usize),
    /// On the crests of the tactus, where the accents gather.
    Crests,
    /// On the accents themselves, about a period apart and after the first onset. Unlike the phase, these stay on the beat
    /// through syncopation.
    Accents,
}

impl Anchor {
    /// The one that suits a rule: the accents for a listener's tactus, and otherwise the paper's.
    pub fn suiting(rule: TactusRule) -> Self {
        if rule == TactusRule::Preferred { Self::Accents } else { Self::default() }
    }
}

impl Default for Anchor {
    /// The second onset, since the first may be an upbeat.
    fn default() -> Self {
        Self::Onset(2)
    }
}

/// The inverse transform of the tactus's coefficients alone, for each sample of the window.
/// `watch` is told the share done.
pub(super) fn reconstruct(
    impulses: &Impulses,
    tactus: &Tactus,
    mut watch: impl FnMut(f32),
) -> Vec<Complex32> {
    let periods_s = || tactus.periods_s.iter().flatten().map(|&period_s| f64::from(period_s));
    let scales = Scales::between(periods_s().fold(f64::MAX, f64::min), periods_s().fold(0.0, f64::max));
    let reach = scales.reach(scales.count() - 1);
    let signal = |first, buffer: &mut _| impulses.add_to(first, buffer);
    let mut planner = FftPlanner::new();
    let voice_at = |sample: usize| Some(scales.voice((*tactus.periods_s.get(sample)?)?.into()));

    let mut wave = vec![Complex32::ZERO; impulses.samples + TAIL_SAMPLES];
    let samples = wave.len();
    for (index, block) in wave.chunks_mut(BLOCK_SAMPLES).enumerate() {
        let first = index * BLOCK_SAMPLES;
        let (from, to) = (first.saturating_sub(reach), samples.min(first + block.len() + reach));
        let mut transform = Transform::of(&signal, from as isize..to as isize, scales.clone(), &mut planner);
        transform.keep_only(|sample| voice_at(from + sample));
        block.copy_from_slice(&transform.inverse()[first - from..][..block.len()]);
        watch((first + block.len()) as f32 / samples as f32);
    }
    wave
}

/// The times at which the wave has the phase of the onset of that number, or else its crests.
pub(super) fn tap(
    wave: &[Complex32],
    tactus: &Tactus,
    impulses: &Impulses,
    anchor: Option<usize>,
) -> Vec<f64> {
    let pulse = TactusWave::new(wave, tactus);
    let onsets: Vec<f64> = impulses.strokes.iter().map(|stroke| impulses.sample(stroke.time_s)).collect();
    let first_onset = anchor.and_then(|number| {
        onsets[number - 1..].iter().copied().find(|&onset| pulse.is_audible(onset.round() as usize))
    });
    let lock = first_onset.map_or(0.0, |onset| pulse.phase_of(onset, &onsets));

    let mut taps = Vec::from_iter(first_onset);
    let cycles = |sample: usize| (pulse.phases[sample] - lock) / TAU;
    for sample in first_onset.unwrap_or(0.0) as usize..wave.len() - 1 {
        let (before, after) = (cycles(sample), cycles(sample + 1));
        if after.floor() > before.floor() && pulse.is_audible(sample) {
            let tap = sample as f64 + (after.floor() - before) / (after - before);
            if taps.last().is_none_or(|last| tap - last > pulse.cycle_at(tap) / 2.0) {
                taps.push(tap);
            }
        }
    }
    taps.into_iter().map(|tap| impulses.time_s(tap)).collect()
}

/// The reconstructed tactus. All times are in samples.
struct TactusWave<'a> {
    wave: &'a [Complex32],
    tactus: &'a Tactus,
    least_amplitude: f32,
    /// Equation 8, unwrapped.
    phases: Vec<f64>,
}

impl<'a> TactusWave<'a> {
    fn new(wave: &'a [Complex32], tactus: &'a Tactus) -> Self {
        let on_ridge = wave.iter().zip(&tactus.periods_s).filter(|(_, period_s)| period_s.is_some());
        let least_amplitude =
            LEAST_AMPLITUDE * median(on_ridge.map(|(value, _)| f64::from(value.norm()))) as f32;
        let unwrap = |phase: &mut f64, value: &Complex32| {
            *phase += (f64::from(value.arg()) - *phase + PI).rem_euclid(TAU) - PI;
            Some(*phase)
        };
        Self { wave, tactus, least_amplitude, phases: wave.iter().scan(0.0, unwrap).collect() }
    }

    fn is_audible(&self, sample: usize) -> bool {
        self.wave[sample].norm() > self.least_amplitude
    }

    fn cycle_at(&self, sample: f64) -> f64 {
        let period_s = self.tactus.periods_s.get(sample as usize).copied().flatten();
        period_s.map_or(self.tactus.period, f64::from) * SAMPLE_RATE_HZ
    }

    /// The phase of an onset. An upbeat or the padding bends the phase just where the anchor
    /// usually lies, so this follows the onset's recurrences inwards and averages over those.
    fn phase_of(&self, onset: f64, onsets: &[f64]) -> f64 {
        let settled = EDGE_CYCLES * self.tactus.period * SAMPLE_RATE_HZ;
        let recurrence = |&at: &f64| {
            let cycle = self.cycle_at((at + self.cycle_at(at) / 2.0).max(settled));
            let due = at + cycle;
            let next = onsets.partition_point(|&onset| onset < due);
            let around = onsets[next.saturating_sub(1)..].iter().take(2).copied();
            let nearest = around.min_by(|a, b| (a - due).abs().total_cmp(&(b - due).abs()));
            Some(nearest.filter(|onset| (onset - due).abs() < RECURRENCE_CYCLES * cycle).unwrap_or(due))
        };
        let recurrences = std::iter::successors(Some(onset), recurrence)
            .take_while(|&at| at + settled < self.wave.len() as f64)
            .filter(|&at| at >= settled && self.is_audible(at as usize));
        let direction = |at: f64| Complex64::cis(self.phase_at(at));
        recurrences.take(LOCK_CYCLES).map(direction).reduce(|a, b| a + b).unwrap_or(direction(onset)).arg()
    }

    fn phase_at(&self, sample: f64) -> f64 {
        let before = (sample as usize).min(self.phases.len() - 2);
        let (from, to) = (self.phases[before], self.phases[before + 1]);
        from + (sample - before as f64) * (to - from)
    }
}
