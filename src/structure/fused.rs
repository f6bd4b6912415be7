//! The fused method, live: from the odds of each look to alerts, boundaries and novelty.

use super::cues::Candidate;
use super::gate::Gate;
use super::looks::Look;
use super::perceptron::{Model, Perceptron, probability};
use super::prior::{bias, shortest_section_s};
use crate::dsp::{Recent, gaussian};
use crate::event::{Change, ChangeKind};
use crate::settings::Settings;

/// The probability that makes an alert at each of the first three looks.
const ALERT_THRESHOLDS: [f32; 3] = [0.3, 0.25, 0.15];
const BOUNDARY_THRESHOLD: f32 = 0.13;
/// A boundary is announced this long after it, when the steps next to it have had their last look.
const BOUNDARY_DELAY_S: f64 = 7.9;
/// A change this close before a silence is the music ending.
pub(super) const ENDING_S: f64 = 3.0;
/// The novelty curve has a bell of this σ at each step.
const NOVELTY_SIGMA_S: f32 = 0.5;
/// The novelty is read when the steps around it have had their third look.
pub(super) const NOVELTY_DELAY_S: f64 = Look::Bar.delay_s() + 2.0 * NOVELTY_SIGMA_S as f64;

/// Allocates only in [`Fused::new`].
pub(super) struct Fused {
    perceptrons: [Perceptron; Look::ALL.len()],
    /// The time and probability of the latest steps, at their third look.
    novelty: Recent<(f64, f32)>,
    /// The likeliest boundary that has not been announced.
    pending: Option<Change>,
    last_alert_s: f64,
    last_boundary_s: f64,
}

impl Fused {
    pub fn new() -> Self {
        Self {
            perceptrons: Look::ALL.map(|look| Perceptron::new(Model::Live(look))),
            novelty: Recent::new(16),
            pending: None,
            last_alert_s: 0.0,
            last_boundary_s: 0.0,
        }
    }

    /// Takes a look at a candidate. Returns an alert where it makes one.
    pub fn judge(
        &mut self,
        look: Look,
        candidate: &Candidate,
        gate: &Gate,
        now_s: f64,
        settings: &Settings,
    ) -> Option<Change> {
        let Candidate { history, index, .. } = *candidate;
        let time = history.step(index).tick.time_s;
        let log_odds = self.perceptrons[look as usize].log_odds(candidate.cues().values());
        let strength = probability(log_odds + bias(settings));
        let change = || Change { time, detected_at: now_s, kind: history.kind_at(time), strength };
        if look == Look::Phrase {
            let least = self.pending.map_or(BOUNDARY_THRESHOLD, |pending| pending.strength);
            if strength > least && time >= self.last_boundary_s + shortest_section_s(settings) {
                self.pending = Some(change());
            }
            return None;
        }
        if look == Look::Bar {
            self.novelty.push((time, probability(log_odds)));
        }
        // Music that stops gets its alert when the silence is certain.
        let is_stopping = gate.resting_since_s().is_some_and(|since_s| since_s - time < now_s - since_s);
        let is_new = time >= self.last_alert_s + shortest_section_s(settings);
        (strength > ALERT_THRESHOLDS[look as usize] && is_new && !is_stopping).then(|| {
            self.last_alert_s = time;
            change()
        })
    }

    /// The boundary that is due, if one is.
    pub fn boundary(&mut self, now_s: f64) -> Option<Change> {
        let pending = self.pending.take_if(|pending| now_s >= pending.time + BOUNDARY_DELAY_S)?;
        self.last_boundary_s = pending.time;
        Some(Change { detected_at: now_s, ..pending })
    }

    /// The music started or stopped. Returns the boundary that must be announced before that.
    pub fn edge(&mut self, edge: &Change) -> Option<Change> {
        (self.last_alert_s, self.last_boundary_s) = (edge.time, edge.time);
        let pending = self.pending.take()?;
        (edge.kind == ChangeKind::Silence && pending.time < edge.time - ENDING_S)
            .then_some(Change { detected_at: edge.detected_at, ..pending })
    }

    /// The root lifts the lesser changes into view.
    pub fn novelty(&self, time_s: f64) -> f32 {
        let bell = |&(step_s, probability): &(f64, f32)| {
            let distance_s = (step_s - time_s).abs() as f32;
            if distance_s < 4.0 * NOVELTY_SIGMA_S {
                probability.sqrt() * gaussian(distance_s, NOVELTY_SIGMA_S)
            } else {
                0.0
            }
        };
        self.novelty.all().iter().map(bell).fold(0.0, f32::max)
    }

    pub fn reset(&mut self) {
        self.novelty.reset();
        (self.pending, self.last_alert_s, self.last_boundary_s) = (None, 0.0, 0.0);
    }
}
