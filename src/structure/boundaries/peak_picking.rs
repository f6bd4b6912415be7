//! The fused method, live: from the activation at each look-ahead to alerts, boundaries and novelty.

use super::kind::LevelChange;
use super::look_ahead::{LookAhead, Query};
use super::prior::{ENDING_S, PhraseMemory, bias, duration_prior, warm_up_prior};
use crate::dsp::{Recent, gaussian, logit, sigmoid};
use crate::event::{Change, ChangeKind};
use crate::settings::Settings;
use crate::structure::features::SilenceDetector;

/// The log odds that make an alert at each of the first three look-aheads.
const ALERT_LOG_ODDS: [f32; 3] = [0.3, 0.3, -0.85];
/// The entry of the bass is what a trigger must not miss, so each decibel of it adds to the log odds…
const LOG_ODDS_PER_BASS_DB: f32 = 0.45;
/// …up to this many.
const COUNTED_BASS_DB: f32 = 3.0;
/// Its place in the phrase adds no more than this, or a loop's kick would make an alert every eight bars.
const MOST_EXPECTED: f32 = 1.2;
/// An alert for the gap before a drop must not hide the drop. One may follow another after this long…
const DROP_AFTER_ALERT_S: f64 = 0.7;
/// …where it brings this much bass and the other took bass away, or where it may be a peak…
const DROP_AFTER_ALERT_DB: f32 = 1.5;
/// …and comes this soon.
const LONGEST_GAP_S: f64 = 4.5;

/// A peak this likely is called: a missed drop costs a show more than a false one.
const DROP_CHANCE: f32 = 0.2;
/// From this chance of a peak on, its log odds add to those of an alert.
const PROMISING_CHANCE: f32 = 0.03;
/// Once a peak has been called, no other arrives for this long.
const DROP_AFTER_DROP_S: f64 = 6.0;

/// What a boundary gains where the bass and the level come or go, which leaves little doubt.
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

/// What the networks make of a query, in log odds.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryOdds {
    pub boundary: f32,
    /// That a peak arrives there.
    pub peak: f32,
}

#[derive(Clone, Copy, Default)]
struct FrameActivation {
    time_s: f64,
    probability: f32,
}

/// Allocates only in [`PeakPicker::new`].
pub(crate) struct PeakPicker {
    after_a_bar: Recent<FrameActivation>,
    after_a_phrase: Recent<FrameActivation>,
    state: PickerState,
}

#[derive(Default)]
struct PickerState {
    phrases: PhraseMemory,
    /// The likeliest boundary that has not been announced.
    pending: Option<Change>,
    pending_is_plain: bool,
    last_boundary_s: f64,
    last_alert_s: f64,
    last_alert_bass_db: f32,
    last_drop_s: Option<f64>,
}

impl PeakPicker {
    pub fn new() -> Self {
        Self {
            after_a_bar: Recent::new(KEPT_ACTIVATIONS),
            after_a_phrase: Recent::new(KEPT_ACTIVATIONS),
            state: PickerState::default(),
        }
    }

    /// Returns an alert where the query makes one.
    pub fn judge(
        &mut self,
        query: &Query,
        evidence: BoundaryOdds,
        silence: &SilenceDetector,
        now_s: f64,
        settings: &Settings,
    ) -> Option<Change> {
        let Query { look_ahead, matrix, index, .. } = *query;
        let (time, levels) = (matrix.time_s(index), LevelChange::at(matrix, index, 0));
        let heard = evidence.boundary;
        let expected = self.state.phrases.log_odds(index) + warm_up_prior(matrix.frame(index).position);
        let doubt = if matrix.stumbles_near(index) { STUMBLE_LOG_ODDS } else { 0.0 };
        let log_odds = heard + expected + doubt + bias(settings);
        let change = Change::heard(time, now_s, levels.kind(), sigmoid(log_odds));
        match look_ahead {
            LookAhead::Attack | LookAhead::Beat => {}
            LookAhead::Bar => {
                self.after_a_bar.push(FrameActivation { time_s: time, probability: sigmoid(heard) })
            }
            LookAhead::Phrase => {
                self.state.phrases.note(index, sigmoid(heard));
                self.consider(change, levels.is_plain(), settings);
                return None;
            }
        }
        // Music that stops gets its alert when the silence is certain.
        let is_stopping = silence.resting_since_s().is_some_and(|since_s| since_s - time < now_s - since_s);
        let promise = (evidence.peak + bias(settings) - logit(PROMISING_CHANCE)).max(0.0);
        let urgent =
            log_odds - (expected - MOST_EXPECTED).max(0.0) + self.urgency(time, levels, promise, settings);
        let peak = evidence.peak - logit(DROP_CHANCE);
        let is_drop = peak > 0.0 && self.state.last_drop_s.is_none_or(|it| time > it + DROP_AFTER_DROP_S);
        // The arrival of a peak needs no second opinion.
        let is_due = is_drop && look_ahead == LookAhead::Attack && peak + bias(settings) > 0.0;
        if is_stopping || (urgent < ALERT_LOG_ODDS[look_ahead as usize] && !is_due) {
            return None;
        }
        (self.state.last_alert_s, self.state.last_alert_bass_db) = (time, levels.bass_db());
        if !is_drop {
            return Some(graded(change));
        }
        self.state.last_drop_s = Some(time);
        Some(graded(Change {
            kind: ChangeKind::Drop,
            strength: change.strength.max(sigmoid(evidence.peak)),
            ..change
        }))
    }

    /// In log odds, what an alert gains by its bass and its `promise` of a peak, and loses by following
    /// closely on the last.
    fn urgency(&self, time_s: f64, levels: LevelChange, promise: f32, settings: &Settings) -> f32 {
        let since_s = time_s - self.state.last_alert_s;
        let bass_returns = levels.bass_db() > DROP_AFTER_ALERT_DB && self.state.last_alert_bass_db < 0.0;
        let may_be_a_peak = promise > 0.0 && self.state.last_drop_s != Some(self.state.last_alert_s);
        let ends_a_gap =
            since_s > DROP_AFTER_ALERT_S && (bass_returns || (may_be_a_peak && since_s < LONGEST_GAP_S));
        let bass = LOG_ODDS_PER_BASS_DB * levels.bass_db().clamp(0.0, COUNTED_BASS_DB);
        bass + promise + if ends_a_gap { 0.0 } else { duration_prior(since_s, settings) }
    }

    fn consider(&mut self, change: Change, is_plain: bool, settings: &Settings) {
        self.after_a_phrase.push(FrameActivation { time_s: change.time, probability: change.strength });
        let least = self.state.pending.map_or(BOUNDARY_PROBABILITY / 3.0, |pending| pending.strength);
        let since_s = change.time - self.state.last_boundary_s;
        if change.strength > least && duration_prior(since_s, settings).is_finite() {
            (self.state.pending, self.state.pending_is_plain) = (Some(change), is_plain);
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
        let is_drop = self.state.last_drop_s.is_some_and(|drop_s| (drop_s - pending.time).abs() < AROUND_S);
        let pending = if is_drop { Change { kind: ChangeKind::Drop, ..pending } } else { pending };
        let plain = if is_drop || self.state.pending_is_plain { PLAIN_LOG_ODDS } else { 0.0 };
        (logit(pooled) + prior + plain > logit(BOUNDARY_PROBABILITY)).then(|| {
            self.state.last_boundary_s = pending.time;
            graded(Change { detected_at: now_s, ..pending })
        })
    }

    /// Makes a boundary of an alert before it is due, unless the section before would be too short.
    pub fn promote(&mut self, alert: Change, now_s: f64, settings: &Settings) -> Option<Change> {
        let is_next = self.state.pending.is_none_or(|pending| pending.time > alert.time - AROUND_S);
        (is_next && duration_prior(alert.time - self.state.last_boundary_s, settings).is_finite()).then(
            || {
                (self.state.pending, self.state.last_boundary_s) = (None, alert.time);
                Change { detected_at: now_s, ..alert }
            },
        )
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
        self.state = PickerState { last_alert_s: time_s, last_boundary_s: time_s, ..PickerState::default() };
    }

    pub fn novelty(&self, time_s: f64) -> f32 {
        let bell = |activation: &FrameActivation| {
            // Further out, a bell would fall to denormal numbers.
            let distance_s = ((activation.time_s - time_s).abs() as f32).min(6.0 * NOVELTY_SIGMA_S);
            strength(activation.probability) * gaussian(distance_s, NOVELTY_SIGMA_S)
        };
        self.after_a_bar.all().iter().map(bell).fold(0.0, f32::max)
    }

    pub fn reset(&mut self) {
        self.after_a_bar.reset();
        self.after_a_phrase.reset();
        self.state = PickerState::default();
    }
}

/// Even a plain boundary is seldom certain to the beat, so the root spreads the probabilities over 0 to 1.
fn strength(probability: f32) -> f32 {
    probability.sqrt()
}

fn graded(change: Change) -> Change {
    Change { strength: strength(change.strength), ..change }
}
