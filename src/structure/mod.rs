//! Form: features, then boundaries, then labels; live, and with hindsight.
//!
//! ```text
//! pooled spectrum ───┬ silence, energy
//!                    └ beat-synchronous features ─ lag matrix ─ boundaries ─ labels
//! beats ──── framing ──┘
//! ```

mod boundaries;
#[cfg(feature = "lab")]
mod examples;
mod features;
mod labels;

#[cfg(feature = "lab")]
pub(crate) use examples::{hindsight_examples, live_examples};
pub(crate) use features::{Moment, onsets_s, regions};

use crate::clock::{frames_in, next_hop_s};
use crate::event::{Beat, Change, ChangeKind, Event, Onset, Reading};
use crate::network::Networks;
use crate::report::Section;
use crate::rhythmogram::{Column, RhythmBoundaries};
use crate::settings::{Method, Settings};
use crate::spectrum::pooling::PooledFrame;
use boundaries::{
    Activations, BoundaryOdds, ENDING_S, LevelChange, LookAhead, NOVELTY_DELAY_S, PeakPicker, Scheduler,
    margin_beats,
};
use features::{EnergyMeter, FrameObservation};
use labels::{LiveLabeller, Outlook, PhraseCounter};

/// Energy and novelty are read this often.
const READING_S: f64 = 0.1;
/// This long after an alert, a tune that is known makes it a boundary.
const RECOGNITION_S: f64 = 3.8;

/// What the earlier stages found in one hop.
pub(crate) struct Hop<'a> {
    pub now_s: f64,
    /// In every second hop.
    pub pooled: Option<PooledFrame>,
    /// The probability that this is noise or speech.
    pub noise: f32,
    pub onset: Option<&'a Onset>,
    pub beat: Option<&'a Beat>,
    pub column: Option<&'a Column>,
}

/// The form of a whole piece. `beats` are those found with hindsight, and `unannounced_s` the boundaries of
/// Jensen's method that the end cut off.
pub(crate) fn sections<'a>(
    moments: impl Iterator<Item = &'a Moment> + Clone,
    beats: &[Beat],
    unannounced_s: &[f64],
    duration_s: f64,
    networks: &Networks,
    settings: &Settings,
) -> Vec<Section> {
    let rhythm_s = [&features::rhythm_boundaries_s(moments.clone()), unannounced_s].concat();
    let regions = regions(moments, beats, duration_s);
    labels::label(&labels::drafts(&regions, &rhythm_s, networks, settings), duration_s, networks, settings)
}

/// Allocates only in [`Structure::new`].
pub(crate) struct Structure {
    scheduler: Scheduler,
    activations: Activations,
    picker: PeakPicker,
    outlook: Outlook,
    rhythm: RhythmBoundaries,
    labeller: LiveLabeller,
    state: StructureState,
}

#[derive(Default)]
struct StructureState {
    method: Method,
    /// What has been found since the last pooled frame.
    observed: FrameObservation,
    meter: EnergyMeter,
    phrases: PhraseCounter,
    /// A boundary of Jensen's method since the last pooled frame.
    rhythm_boundary_s: Option<f64>,
    /// The last alert, until its tune has been looked up.
    alert: Option<Change>,
    last_boundary_s: f64,
    last_novelty_s: f64,
    /// The end of the hop that judges next, until it has.
    judging_s: Option<f64>,
    verdict: Option<Verdict>,
}

/// What the networks made of the scheduler's query.
#[derive(Clone, Copy)]
struct Verdict {
    evidence: BoundaryOdds,
    warning: Option<Change>,
}

impl Structure {
    pub fn new(networks: &Networks) -> Self {
        Self {
            scheduler: Scheduler::new(),
            activations: Activations::new(networks),
            picker: PeakPicker::new(),
            outlook: Outlook::new(networks),
            rhythm: RhythmBoundaries::new(),
            labeller: LiveLabeller::new(networks),
            state: StructureState::default(),
        }
    }

    /// Hops take turns: one pools and moves the features on, and the next judges one beat frame.
    /// The first returns what hindsight needs of both.
    pub fn push(&mut self, hop: &Hop, settings: &Settings, emit: &mut impl FnMut(Event)) -> Option<Moment> {
        if std::mem::replace(&mut self.state.method, settings.method) != settings.method {
            self.rhythm.reset();
        }
        let observed = &mut self.state.observed;
        observed.beat = hop.beat.copied().or(observed.beat);
        observed.onset_s = hop.onset.map(|onset| onset.time).or(observed.onset_s);
        let mut moment = None;
        if let Some(pooled) = hop.pooled {
            let observed =
                FrameObservation { now_s: hop.now_s, pooled, noise: hop.noise, ..std::mem::take(observed) };
            let ago_s = |time_s: Option<f64>| time_s.map(|time_s| (hop.now_s - time_s) as f32);
            let rhythm_boundary_ago_s = ago_s(self.state.rhythm_boundary_s.take());
            moment = Some(Moment {
                pooled,
                noise: hop.noise,
                onset_ago_s: ago_s(observed.onset_s),
                rhythm_boundary_ago_s,
            });
            self.listen(&observed, settings, emit);
            self.state.judging_s = Some(next_hop_s(hop.now_s));
        } else {
            self.judge(hop.now_s, settings, emit);
        }
        self.follow_rhythm(hop, settings, emit);
        let beat = hop.beat.filter(|_| self.scheduler.silence().is_playing());
        if let Some(phrase) = beat.and_then(|it| {
            self.state.phrases.push(it, &self.outlook.bars_left(), self.outlook.form_chance(), settings)
        }) {
            emit(Event::Phrase(phrase));
        }
        moment
    }

    /// Takes one step towards the next judgement, which needs no more audio. Returns whether one was left.
    pub fn work_ahead(&mut self) -> bool {
        let Some(due_s) = self.state.judging_s.filter(|_| self.state.verdict.is_none()) else { return false };
        if self.scheduler.prepare(due_s) {
            return true;
        }
        let Some(query) = self.scheduler.query() else { return false };
        let boundary = self.activations.push(&query);
        let warning = match query.look_ahead {
            LookAhead::Attack => self.outlook.push(&query, &self.activations, due_s),
            _ => None,
        };
        let evidence = BoundaryOdds { boundary, peak: self.outlook.peak_log_odds(query.index) };
        self.state.verdict = Some(Verdict { evidence, warning });
        true
    }

    /// The audio has jumped at `now_s`, as at the end of a loop. The jump is no boundary.
    pub fn splice(&mut self, now_s: f64) {
        while self.work_ahead() {}
        if let Some(verdict) = &mut self.state.verdict {
            (verdict.warning, verdict.evidence.peak) = (None, f32::MIN);
        }
        self.state.observed.spliced = true;
        self.state.alert = None;
        self.picker.begin_at(now_s);
        self.outlook.interrupt();
        self.rhythm.reset();
    }

    /// The boundaries of Jensen's method that are still to be announced.
    pub fn unannounced_s(&self, now_s: f64, settings: &Settings) -> Vec<f64> {
        let pending = self.rhythm.pending(now_s, settings).into_iter().map(|boundary| boundary.time);
        self.state.rhythm_boundary_s.into_iter().chain(pending).collect()
    }

    pub fn reset(&mut self) {
        self.scheduler.reset();
        self.activations.reset();
        self.picker.reset();
        self.outlook.reset();
        self.rhythm.reset();
        self.labeller.reset();
        self.state = StructureState::default();
    }

    fn listen(&mut self, observed: &FrameObservation, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let now_s = observed.now_s;
        observed.beat.inspect(|beat| self.outlook.hear(beat));
        let edge = self.scheduler.push(observed);
        let is_playing = self.scheduler.silence().is_playing();
        self.state.meter.push(&if is_playing { observed.pooled } else { PooledFrame::default() }.unpack());
        if let Some((kind, time)) = edge {
            let edge = Change::heard(time, now_s, kind, 1.0);
            if let Some(boundary) = self.picker.edge(&edge, settings) {
                self.announce(boundary, emit);
            }
            self.state.alert = None;
            self.outlook.interrupt();
            emit(Event::Alert(edge));
            self.announce(edge, emit);
        }
        if frames_in(now_s).is_multiple_of(frames_in(READING_S)) {
            let reading = |time, value| Reading { time, detected_at: now_s, value };
            emit(Event::Energy(reading(now_s, self.state.meter.energy())));
            if settings.method == Method::Fused {
                let time = now_s - NOVELTY_DELAY_S;
                self.report_novelty(reading(time, self.picker.novelty(time)), emit);
            }
        }
    }

    /// Does the one most urgent thing.
    fn judge(&mut self, now_s: f64, settings: &Settings, emit: &mut impl FnMut(Event)) {
        while self.work_ahead() {}
        self.state.judging_s = None;
        let (silence, is_fused) = (*self.scheduler.silence(), settings.method == Method::Fused);
        if let Some((query, Verdict { evidence, warning })) =
            self.scheduler.query().zip(self.state.verdict.take())
        {
            if let Some(warning) = warning {
                emit(Event::Warning(warning));
            }
            if is_fused && let Some(alert) = self.picker.judge(&query, evidence, &silence, now_s, settings) {
                self.state.alert = Some(alert);
                emit(Event::Alert(alert));
            }
        } else if let Some(boundary) = self.picker.boundary(now_s, settings) {
            self.announce(boundary, emit);
        } else if let Some(alert) = self.state.alert.take_if(|alert| now_s >= alert.time + RECOGNITION_S) {
            let matrix = self.scheduler.matrix();
            if self.labeller.recognises(matrix.index_at(alert.time), matrix)
                && let Some(boundary) = self.picker.promote(alert, now_s, settings)
            {
                self.announce(boundary, emit);
            }
        } else {
            self.describe(now_s, emit);
        }
    }

    fn follow_rhythm(&mut self, hop: &Hop, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let Some(column) = hop.column.filter(|_| settings.method == Method::Rhythm) else { return };
        let Some((novelty, boundary)) = self.rhythm.push(column, hop.now_s, settings) else { return };
        self.report_novelty(novelty, emit);
        let Some(boundary) = boundary else { return };
        self.state.rhythm_boundary_s = Some(boundary.time);
        if self.scheduler.silence().is_playing() && boundary.time > self.state.last_boundary_s + ENDING_S {
            let (matrix, margin) = (self.scheduler.matrix(), margin_beats(Method::Rhythm));
            let kind = LevelChange::at(matrix, matrix.index_at(boundary.time), margin).kind();
            self.announce(Change { kind, ..boundary }, emit);
        }
    }

    /// The two methods lag by different amounts, and a change of method must not turn time back.
    fn report_novelty(&mut self, novelty: Reading, emit: &mut impl FnMut(Event)) {
        if novelty.time > self.state.last_novelty_s {
            self.state.last_novelty_s = novelty.time;
            emit(Event::Novelty(novelty));
        }
    }

    fn announce(&mut self, mut boundary: Change, emit: &mut impl FnMut(Event)) {
        let matrix = self.scheduler.matrix();
        if boundary.kind == ChangeKind::Change
            && self.labeller.peak_arrives(boundary.time, matrix, &self.outlook)
        {
            boundary.kind = ChangeKind::Drop;
        }
        self.state.last_boundary_s = boundary.time;
        emit(Event::Boundary(boundary));
        if boundary.kind == ChangeKind::Silence {
            self.labeller.end(boundary.time, matrix);
        } else {
            self.state.phrases.restart(boundary.time);
            self.labeller.begin(boundary, margin_beats(self.state.method), matrix);
            self.describe(boundary.detected_at, emit);
        }
    }

    fn describe(&mut self, now_s: f64, emit: &mut impl FnMut(Event)) {
        let matrix = self.scheduler.matrix();
        if let Some(update) = self.labeller.describe(matrix, &mut self.outlook, &mut self.state.meter, now_s)
        {
            emit(Event::Section(update));
        }
    }
}
