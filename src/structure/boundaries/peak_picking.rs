//! The fused method, live: from the activation at each look-ahead to alerts, boundaries and novelty.

use super::kind::LevelChange;
use super::look_ahead::{LookAhead, Query};
use super::prior::{ENDING_S, PhraseMemory, bias, duration_prior, warm_up_prior};
use crate::dsp::{Recent, gaussian, logit, sigmoid};
use crate::event::{Change, ChangeKind};
use crate::network::{Network, Networks};
use crate::settings::Settings;
use crate::structure::features::SilenceDetector;

/// The log odds that make an alert at each of the first three look-aheads.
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
/// What a frame loses by a stumble of the beat tracker.
const STUMBLE_LOG_ODDS: f32 = -1.0;

/// The probability that makes a boundary, with half of that of the frames around it.
const BOUNDARY_PROBABILITY: f32 = 0.15;
const AROUND_S: f64 = 1.1;
/// A boundary is announced this long after it, when the frames next to it have been judged too.
const BOUNDARY_DELAY_S: f64 = 7.85;

/// The novelty curve has a bell of this σ at each frame.
const NOVELTY_SIGMA_S: f32 = 0.5;
/// The novelty is read when the frames around it have been judged with a bar of look-ahead.
pub(crate) const NOVELTY_DELAY_S: f64 = LookAhead::Bar.delay_s() + 2.0 * NOVELTY_SIGMA_S as f64;
/// More frames than fall in three seconds.
const KEPT_ACTIVATIONS: usize = 24;

#[derive(Clone, Copy, Default)]
struct Activation {
    time_s: f64,
    probability: f32,
}

/// Allocates only in [`PeakPicker::new`].
pub(crate) struct PeakPicker {
    networks: [Network; LookAhead::ALL.len()],
    after_a_bar: Recent<Activation>,
    after_a_phrase: Recent<Activation>,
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

impl PeakPicker {
    pub fn new(networks: &Networks) -> Self {
        Self {
            networks: LookAhead::ALL.map(|look_ahead| networks.get(look_ahead.network())),
            after_a_bar: Recent::new(KEPT_ACTIVATIONS),
            after_a_phrase: Recent::new(KEPT_ACTIVATIONS),
            state: State::default(),
        }
    }

    /// Returns an alert where the query makes one.
    pub fn judge(
        &mut self,
        query: &Query,
        silence: &SilenceDetector,
        now_s: f64,
        settings: &Settings,
    ) -> Option<Change> {
        let Query { look_ahead, matrix, index, .. } = *query;
        let (time, levels) = (matrix.time_s(index), LevelChange::at(matrix, index, 0));
        let heard = self.networks[look_ahead as usize].push(query.input.values())[0];
        let expected = self.state.phrases.log_odds(index) + warm_up_prior(matrix.frame(index).position);
        let doubt = if matrix.stumbles_near(index) { STUMBLE_LOG_ODDS } else { 0.0 };
        let log_odds = heard + expected + doubt + bias(settings);
        let change = Change { time, detected_at: now_s, kind: levels.kind(), strength: sigmoid(log_odds) };
        match look_ahead {
            LookAhead::Attack | LookAhead::Beat => {}
            LookAhead::Bar => self.after_a_bar.push(Activation { time_s: time, probability: sigmoid(heard) }),
            LookAhead::Phrase => {
                self.state.phrases.note(index, sigmoid(heard));
                self.consider(change, settings);
                return None;
            }
        }
        // Music that stops gets its alert when the silence is certain.
        let is_stopping = silence.resting_since_s().is_some_and(|since_s| since_s - time < now_s - since_s);
        let urgent = log_odds + self.urgency(time, levels, settings);
        if is_stopping || urgent < ALERT_LOG_ODDS[look_ahead as usize] {
            return None;
        }
        (self.state.last_alert_s, self.state.last_alert_bass_db) = (time, levels.bass_db());
        Some(graded(change))
    }

    /// What an alert gains by its bass, and loses by following closely on the last, in log odds.
    fn urgency(&self, time_s: f64, levels: LevelChange, settings: &Settings) -> f32 {
        let since_s = time_s - self.state.last_alert_s;
        let ends_a_gap = since_s > DROP_AFTER_ALERT_S
            && levels.bass_db() > DROP_AFTER_ALERT_DB
            && self.state.last_alert_bass_db < 0.0;
        let bass = LOG_ODDS_PER_BASS_DB * levels.bass_db().clamp(0.0, COUNTED_BASS_DB);
        if ends_a_gap { bass } else { bass + duration_prior(since_s, settings) }
    }

    fn consider(&mut self, change: Change, settings: &Settings) {
        self.after_a_phrase.push(Activation { time_s: change.time, probability: change.strength });
        let least = self.state.pending.map_or(BOUNDARY_PROBABILITY / 3.0, |pending| pending.strength);
        let since_s = change.time - self.state.last_boundary_s;
        if change.strength > least && duration_prior(since_s, settings).is_finite() {
            self.state.pending = Some(change);
        }
    }

    /// The boundary that is due, if one is.
    pub fn boundary(&mut self, now_s: f64, settings: &Settings) -> Option<Change> {
        let pending = self.state.pending.take_if(|pending| now_s >= pending.time + BOUNDARY_DELAY_S)?;
        self.confirm(pending, now_s, settings)
    }

    fn confirm(&mut self, pending: Change, now_s: f64, settings: &Settings) -> Option<Change> {
        let activations = self.after_a_phrase.all();
        let around = activations.iter().filter(|it| (it.time_s - pending.time).abs() < AROUND_S);
        let pooled = 0.5 * (pending.strength + around.map(|activation| activation.probability).sum::<f32>());
        let prior = duration_prior(pending.time - self.state.last_boundary_s, settings);
        let plain = if pending.kind == ChangeKind::Change { 0.0 } else { PLAIN_LOG_ODDS };
        (logit(pooled) + prior + plain > logit(BOUNDARY_PROBABILITY)).then(|| {
            self.state.last_boundary_s = pending.time;
            graded(Change { detected_at: now_s, ..pending })
        })
    }

    /// The music started or stopped. Returns the boundary that must be announced before that.
    pub fn edge(&mut self, edge: &Change, settings: &Settings) -> Option<Change> {
        let stands = |it: &Change| edge.kind == ChangeKind::Silence && it.time < edge.time - ENDING_S;
        let pending = self.state.pending.filter(stands);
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
        let bell = |activation: &Activation| {
            // Further out, a bell would fall to denormal numbers.
            let distance_s = ((activation.time_s - time_s).abs() as f32).min(6.0 * NOVELTY_SIGMA_S);
            strength(activation.probability) * gaussian(distance_s, NOVELTY_SIGMA_S)
        };
        self.after_a_bar.all().iter().map(bell).fold(0.0, f32::max)
    }

    pub fn reset(&mut self) {
        self.after_a_bar.reset();
        self.after_a_phrase.reset();
        self.state = State::default();
    }
}

/// Even a plain boundary is seldom certain to the beat, so the root spreads the probabilities over 0 to 1.
fn strength(probability: f32) -> f32 {
    probability.sqrt()
}

fn graded(change: Change) -> Change {
    Change { strength: strength(change.strength), ..change }
}
