//! The forward pass of a hidden semi-Markov model over tempo, phase and place in the bar.
//!
//! Every hypothesis waits at the step of its next beat. When that step is heard, it is weighed by
//! the evidence and sent on by its period. So a step touches only the hypotheses that have a beat
//! on it, and what waits at the coming steps is the forecast.

use super::evidence::{DELAY_STEPS, Evidence};
use super::line::BeatLine;
use super::metre::{BarPlace, PLACES};
use super::prior::TempoPrior;
use super::tempo::{self, CLASSES, HORIZON, STEP_S, TEMPI, TempoState};
use super::tempo_range::TempoRange;
use crate::dsp::vector::{LANES, dot_inline, sum_inline, totals, vectorised};
use crate::dsp::{flush_tiny, peak_offset};

/// At each beat, the probability that the count of the bar starts afresh.
const RECOUNT: f32 = 0.001;
/// The share of each step in the clarity.
const CLARITY_SMOOTHING: f32 = 0.012;
/// A forecast is for this many steps after the one last weighed, which is 60 ms from now.
const LEAD: usize = DELAY_STEPS + 3;
/// The steps to either side that count as the same beat.
const REACH: usize = 3;
/// The tempi to either side that count as the same tempo.
const TEMPO_REACH: usize = 2;
/// Masses are scaled back to a sum of 1 when they are out by this factor.
const LARGEST_SCALE: f32 = 1e5;
/// So many steps' masses are scaled at a time. All at once would be the engine's longest step.
const SCALED_STEPS: usize = HORIZON / 2;

/// The mass at each place in the bar, which fill one vector.
type Places = [f32; LANES];

/// A beat that may fall soon.
#[derive(Clone, Copy)]
pub(super) struct BeatForecast {
    pub time_s: f64,
    pub period_s: f64,
    pub probability: f32,
}

impl BeatForecast {
    pub fn line(&self) -> BeatLine {
        BeatLine { origin_s: self.time_s, period_s: self.period_s }
    }
}

/// Allocates only in [`BeatFilter::new`].
pub(super) struct BeatFilter {
    tempi: [TempoState; TEMPI],
    class_periods_s: [f32; CLASSES],
    /// For each coming step, the hypotheses whose next beat falls on it. A ring.
    waiting: Vec<[Places; TEMPI]>,
    /// The sum of each row of `waiting`.
    due: [f32; HORIZON],
    step: usize,
    /// The first rows of `waiting` are still to be multiplied by `scale`.
    unscaled_steps: usize,
    scale: f32,
    /// Running sums of the probability of a beat, and of that times the network's own.
    beats_believed: f32,
    beats_heard: f32,
}

impl BeatFilter {
    pub fn new() -> Self {
        let mut filter = Self {
            tempi: tempo::tempi(),
            class_periods_s: tempo::class_periods_s(),
            waiting: vec![[[0.0; LANES]; TEMPI]; HORIZON],
            due: [0.0; HORIZON],
            step: 0,
            unscaled_steps: 0,
            scale: 1.0,
            beats_believed: 0.0,
            beats_heard: 0.0,
        };
        filter.reset();
        filter
    }

    /// Weighs the step that ends at `now_s`. Returns a forecast where a likely beat is near.
    pub fn push(
        &mut self,
        evidence: &Evidence,
        prior: &TempoPrior,
        tempo_range: &TempoRange,
        now_s: f64,
    ) -> Option<BeatForecast> {
        while self.work_ahead() {}
        self.step = self.ahead(1);
        let before: f32 = sum_inline(&self.due);
        let sent = vectorised(
            #[inline(always)]
            || self.send_on(evidence, prior, tempo_range, prior.restart * before),
        );
        let total: f32 = sum_inline(&self.due);
        let follow = |sum: f32, value: f32| flush_tiny(sum + CLARITY_SMOOTHING * (value - sum));
        self.beats_believed = follow(self.beats_believed, sent / total);
        self.beats_heard = follow(self.beats_heard, evidence.beat * sent / total);

        let forecast = self.forecast(total, now_s);
        if !(1.0 / LARGEST_SCALE..LARGEST_SCALE).contains(&total) {
            (self.unscaled_steps, self.scale) = (HORIZON, 1.0 / total);
            multiply(&mut self.due, self.scale);
        }
        forecast
    }

    /// Scales some of the masses that wait for it. Returns whether any did.
    pub fn work_ahead(&mut self) -> bool {
        let Some(first) = self.unscaled_steps.checked_sub(SCALED_STEPS) else { return false };
        multiply(self.waiting[first..self.unscaled_steps].as_flattened_mut().as_flattened_mut(), self.scale);
        self.unscaled_steps = first;
        true
    }

    /// How plainly the network has heard the recent beats, from 0 to 1.
    pub fn clarity(&self) -> f32 {
        self.beats_heard / self.beats_believed
    }

    fn ahead(&self, steps: usize) -> usize {
        (self.step + steps) % HORIZON
    }

    /// Weighs the hypotheses that have a beat on this step and moves them to their next.
    /// Returns their new mass.
    #[inline(always)]
    fn send_on(
        &mut self,
        evidence: &Evidence,
        prior: &TempoPrior,
        tempo_range: &TempoRange,
        restarted: f32,
    ) -> f32 {
        let mut arrived = [[0.0; LANES]; TEMPI + 4];
        arrived[2..TEMPI + 2].copy_from_slice(&self.waiting[self.step]);
        self.waiting[self.step] = [[0.0; LANES]; TEMPI];
        self.due[self.step] = 0.0;

        let mut place_weights: Places = [0.0; LANES];
        for (weight, score) in place_weights.iter_mut().zip(evidence.place_scores) {
            *weight = score.exp();
        }
        let mut tempo_weights = tempo::between_classes(&std::array::from_fn(|class| {
            (evidence.beat_score + evidence.tempo_scores[class] * self.class_periods_s[class]).exp()
        }));
        for (weight, allows) in tempo_weights.iter_mut().zip(tempo_range.allows) {
            *weight = if allows { *weight } else { 0.0 };
        }
        let TempoPrior { drift, far_drift, .. } = *prior;
        let fresh = restarted / (TEMPI * PLACES) as f32;
        let mut weighed = [[0.0; LANES]; TEMPI];
        let shifted = |shift: usize| arrived[shift..][..TEMPI].as_flattened();
        let [far_faster, faster, same, slower, far_slower] =
            [shifted(0), shifted(1), shifted(2), shifted(3), shifted(4)];
        let stay = 1.0 - 2.0 * (drift + far_drift);
        for (at, drifted) in weighed.as_flattened_mut().iter_mut().enumerate() {
            *drifted = stay * same[at]
                + drift * (faster[at] + slower[at])
                + far_drift * (far_faster[at] + far_slower[at])
                + fresh;
        }
        for places in &mut weighed {
            for lane in 0..LANES {
                places[lane] *= place_weights[lane];
            }
        }
        let mut masses = [0.0; TEMPI];
        totals(&weighed, &mut masses);

        let mut recounted: Places = [0.0; LANES];
        recounted[..PLACES].fill(RECOUNT / PLACES as f32);
        for (index, tempo) in self.tempi.iter().enumerate() {
            let (weight, mass) = (tempo_weights[index], masses[index]);
            let mut counted = weighed[index];
            for place in 0..PLACES {
                counted[place] = weighed[index][BarPlace(place).previous().0];
            }
            for lane in 0..LANES {
                counted[lane] = (1.0 - RECOUNT) * counted[lane] + recounted[lane] * mass;
            }
            for later in 0..tempo.shares.len() {
                let (step, share) =
                    ((self.step + tempo.earliest + later) % HORIZON, tempo.shares[later] * weight);
                self.due[step] += share * mass;
                // Nothing waits at the last step yet, and not reading it spares a cache miss.
                let is_last = later + 1 == tempo.shares.len();
                let mut waiting = if is_last { [0.0; LANES] } else { self.waiting[step][index] };
                for lane in 0..LANES {
                    waiting[lane] += share * counted[lane];
                }
                self.waiting[step][index] = waiting;
            }
        }
        dot_inline(&masses, &tempo_weights)
    }

    /// The beat [`LEAD`] steps ahead, if more mass waits there than on either side.
    fn forecast(&self, total: f32, now_s: f64) -> Option<BeatForecast> {
        let [before, peak, after] = [LEAD - 1, LEAD, LEAD + 1].map(|steps| self.due[self.ahead(steps)]);
        let near = (LEAD - REACH..=LEAD + REACH).map(|steps| self.ahead(steps));
        let probability = near.clone().map(|step| self.due[step]).sum::<f32>() / total;
        if peak <= before || peak < after || probability < 0.1 {
            return None;
        }
        let mut masses = [[0.0; LANES]; TEMPI];
        for step in near {
            let waiting = self.waiting[step].as_flattened();
            masses.as_flattened_mut().iter_mut().zip(waiting).for_each(|(sum, mass)| *sum += mass);
        }
        let mut by_tempo = [0.0; TEMPI];
        totals(&masses, &mut by_tempo);
        let around = |centre: usize| centre.saturating_sub(TEMPO_REACH)..TEMPI.min(centre + TEMPO_REACH + 1);
        let (best, mass) = (0..TEMPI)
            .map(|centre| (centre, by_tempo[around(centre)].iter().sum::<f32>()))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let mean_tempo = around(best).map(|index| index as f32 * by_tempo[index]).sum::<f32>() / mass;
        let steps_from_now = (LEAD - DELAY_STEPS) as f32 + peak_offset(before, peak, after);
        Some(BeatForecast {
            time_s: now_s + f64::from(steps_from_now) * STEP_S,
            period_s: f64::from(tempo::period_s(mean_tempo)),
            probability: probability.min(1.0),
        })
    }

    /// Makes every tempo, phase and place equally likely.
    pub fn reset(&mut self) {
        (self.step, self.unscaled_steps) = (0, 0);
        for (step, (row, due)) in self.waiting.iter_mut().zip(&mut self.due).enumerate() {
            for (places, tempo) in row.iter_mut().zip(&self.tempi) {
                let share = 1.0 / (TEMPI * PLACES * tempo.earliest) as f32;
                places[..PLACES].fill(if (1..=tempo.earliest).contains(&step) { share } else { 0.0 });
            }
            *due = sum_inline(row.as_flattened());
        }
        self.beats_believed = 0.04;
        self.beats_heard = 0.0;
    }
}

fn multiply(masses: &mut [f32], factor: f32) {
    vectorised(
        #[inline(always)]
        move || masses.iter_mut().for_each(|mass| *mass *= factor),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neutral_evidence_moves_mass_on_and_keeps_each_steps_sum() {
        let mut filter = BeatFilter::new();
        for step in 0..3 * HORIZON {
            filter.push(
                &Evidence::default(),
                &TempoPrior::quantised(),
                &TempoRange::new([55.0, 220.0]),
                step as f64 * STEP_S,
            );
            for (row, due) in filter.waiting.iter().zip(filter.due) {
                assert!((row.as_flattened().iter().sum::<f32>() - due).abs() < 1e-6, "step {step}");
            }
        }
        // Only what drifts past the fastest or the slowest tempo is lost.
        assert!((0.95..1.01).contains(&filter.due.iter().sum::<f32>()));
    }
}
