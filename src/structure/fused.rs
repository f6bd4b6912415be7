//! The fused method, live: from the odds of each look to alerts, boundaries and novelty.

use super::gate::Gate;
use super::kind::Shift;
use super::looks::{Look, Sighting};
use super::prior::{PhraseMemory, bias, brevity, inexperience};
use crate::dsp::{Recent, gaussian, logit, sigmoid};
use crate::event::{Change, ChangeKind};
use crate::network::{Network, Networks};
use crate::settings::Settings;

/// The log odds that make an alert at each of the first three looks.
const ALERT_LOG_ODDS: [f32; 3] = [0.3, 0.3, -0.85];
/// The entry of the bass is what a trigger must not miss, so each decibel of it adds to the log odds…
const LOG_ODDS_PER_BASS_DB: f32 = 0.6;
/// …up to this many.
const COUNTED_BASS_DB: f32 = 3.0;
/// An alert for the gap before a drop must not hide the drop. One may follow another after this long…
const DROP_AFTER_ALERT_S: f64 = 0.7;
/// …where it brings this much bass and the other took bass away.
const DROP_AFTER_ALERT_DB: f32 = 1.5;

/// What a boundary gains by being a drop or a breakdown, which leave little doubt.
const PLAIN_LOG_ODDS: f32 = 1.0;
/// What a step loses by a stumble of the beat tracker.
const STUMBLE_LOG_ODDS: f32 = -1.0;

/// The probability that makes a boundary, with half of that of the steps around it.
const BOUNDARY_PROBABILITY: f32 = 0.15;
const AROUND_S: f64 = 1.1;
/// A boundary is announced this long after it, when the steps next to it have had their last look.
const BOUNDARY_DELAY_S: f64 = 7.85;
/// A change this close before a silence is the music ending.
pub(super) const ENDING_S: f64 = 3.0;

/// The novelty curve has a bell of this σ at each step.
const NOVELTY_SIGMA_S: f32 = 0.5;
/// The novelty is read when the steps around it have had their third look.
pub(super) const NOVELTY_DELAY_S: f64 = Look::Bar.delay_s() + 2.0 * NOVELTY_SIGMA_S as f64;
/// More steps than fall in three seconds.
const KEPT_VERDICTS: usize = 24;

#[derive(Clone, Copy, Default)]
struct Verdict {
    time_s: f64,
    probability: f32,
}

/// Allocates only in [`Fused::new`].
pub(super) struct Fused {
    networks: [Network; Look::ALL.len()],
    third_looks: Recent<Verdict>,
    last_looks: Recent<Verdict>,
    state: State,
}

#[derive(Default)]
struct State {
    phrases: PhraseMemory,
    /// The likeliest boundary that has not been announced.
    pending: Option<Change>,
    last_boundary_s: f64,
    last_alert_s: f64,
    last_alert_bass_db: f32,
}

impl Fused {
    pub fn new(networks: &Networks) -> Self {
        Self {
            networks: Look::ALL.map(|look| networks.get(look.network())),
            third_looks: Recent::new(KEPT_VERDICTS),
            last_looks: Recent::new(KEPT_VERDICTS),
            state: State::default(),
        }
    }

    /// Returns an alert where the sighting makes one.
    pub fn judge(
        &mut self,
        sighting: &Sighting,
        gate: &Gate,
        now_s: f64,
        settings: &Settings,
    ) -> Option<Change> {
        let Sighting { look, history, index, .. } = *sighting;
        let (time, shift) = (history.step(index).tick.time_s, history.shift(index, 0));
        let heard = self.networks[look as usize].push(sighting.cues.values())[0];
        let expected = self.state.phrases.log_odds(index) + inexperience(history.step(index).position);
        let doubt = if history.stumbles_near(index) { STUMBLE_LOG_ODDS } else { 0.0 };
        let log_odds = heard + expected + doubt + bias(settings);
        let change = Change { time, detected_at: now_s, kind: shift.kind(), strength: sigmoid(log_odds) };
        match look {
            Look::Attack | Look::Step => {}
            Look::Bar => self.third_looks.push(Verdict { time_s: time, probability: sigmoid(heard) }),
            Look::Phrase => {
                self.state.phrases.note(index, sigmoid(heard));
                self.consider(change, settings);
                return None;
            }
        }
        // Music that stops gets its alert when the silence is certain.
        let is_stopping = gate.resting_since_s().is_some_and(|since_s| since_s - time < now_s - since_s);
        if is_stopping || log_odds + self.urgency(time, shift, settings) < ALERT_LOG_ODDS[look as usize] {
            return None;
        }
        (self.state.last_alert_s, self.state.last_alert_bass_db) = (time, shift.bass_db());
        Some(graded(change))
    }

    /// What an alert gains by its bass, and loses by following closely on the last, in log odds.
    fn urgency(&self, time_s: f64, shift: Shift, settings: &Settings) -> f32 {
        let since_s = time_s - self.state.last_alert_s;
        let ends_a_gap = since_s > DROP_AFTER_ALERT_S
            && shift.bass_db() > DROP_AFTER_ALERT_DB
            && self.state.last_alert_bass_db < 0.0;
        let bass = LOG_ODDS_PER_BASS_DB * shift.bass_db().clamp(0.0, COUNTED_BASS_DB);
        if ends_a_gap { bass } else { bass + brevity(since_s, settings) }
    }

    fn consider(&mut self, change: Change, settings: &Settings) {
        self.last_looks.push(Verdict { time_s: change.time, probability: change.strength });
        let least = self.state.pending.map_or(BOUNDARY_PROBABILITY / 3.0, |pending| pending.strength);
        if change.strength > least && brevity(change.time - self.state.last_boundary_s, settings).is_finite()
        {
            self.state.pending = Some(change);
        }
    }

    /// The boundary that is due, if one is.
    pub fn boundary(&mut self, now_s: f64, settings: &Settings) -> Option<Change> {
        let pending = self.state.pending.take_if(|pending| now_s >= pending.time + BOUNDARY_DELAY_S)?;
        self.confirm(pending, now_s, settings)
    }

    fn confirm(&mut self, pending: Change, now_s: f64, settings: &Settings) -> Option<Change> {
        let around =
            self.last_looks.all().iter().filter(|verdict| (verdict.time_s - pending.time).abs() < AROUND_S);
        let pooled = 0.5 * (pending.strength + around.map(|verdict| verdict.probability).sum::<f32>());
        let brevity = brevity(pending.time - self.state.last_boundary_s, settings);
        let plain = if pending.kind == ChangeKind::Change { 0.0 } else { PLAIN_LOG_ODDS };
        (logit(pooled) + brevity + plain > logit(BOUNDARY_PROBABILITY)).then(|| {
            self.state.last_boundary_s = pending.time;
            graded(Change { detected_at: now_s, ..pending })
        })
    }

    /// The music started or stopped. Returns the boundary that must be announced before that.
    pub fn edge(&mut self, edge: &Change, settings: &Settings) -> Option<Change> {
        let pending = self
            .state
            .pending
            .filter(|pending| edge.kind == ChangeKind::Silence && pending.time < edge.time - ENDING_S);
        let boundary = pending.and_then(|pending| self.confirm(pending, edge.detected_at, settings));
        self.begin_at(edge.time);
        boundary
    }

    /// Counts a section as beginning here, and gives up on all before. After a jump, the last fill would
    /// otherwise stand in for the boundary that it led to, which was never heard.
    pub fn begin_at(&mut self, time_s: f64) {
        self.state = State { last_alert_s: time_s, last_boundary_s: time_s, ..State::default() };
    }

    pub fn novelty(&self, time_s: f64) -> f32 {
        let bell = |verdict: &Verdict| {
            // Further out, a bell would fall to denormal numbers.
            let distance_s = ((verdict.time_s - time_s).abs() as f32).min(6.0 * NOVELTY_SIGMA_S);
            markedness(verdict.probability) * gaussian(distance_s, NOVELTY_SIGMA_S)
        };
        self.third_looks.all().iter().map(bell).fold(0.0, f32::max)
    }

    pub fn reset(&mut self) {
        self.third_looks.reset();
        self.last_looks.reset();
        self.state = State::default();
    }
}

/// Even a plain boundary is seldom certain to the beat, so the root spreads the probabilities over 0 to 1.
fn markedness(probability: f32) -> f32 {
    probability.sqrt()
}

fn graded(change: Change) -> Change {
    Change { strength: markedness(change.strength), ..change }
}
