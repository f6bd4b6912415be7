//! Form: features, then boundaries, then labels; live, and with hindsight.
//!
//! ```text
//! spectrum ─ pooling ┬ silence, energy
//!                    └ beat-synchronous features ─ lag matrix ─ boundaries ─ letters, energy, phrases
//! beats ──── framing ──┘
//! ```

mod boundaries;
#[cfg(feature = "lab")]
mod examples;
mod features;
mod labels;

use crate::clock::frames_in;
use crate::event::{Beat, Change, ChangeKind, Event, Onset, Reading};
use crate::network::Networks;
use crate::report::Section;
use crate::rhythmogram::{Column, RhythmBoundaries};
use crate::settings::{Method, Settings};
use crate::spectrum::Frame;
use boundaries::{ENDING_S, LevelChange, NOVELTY_DELAY_S, PeakPicker, Scheduler, margin_beats};
use features::{EnergyMeter, Observation, Pooler, Record, Region};
use labels::{LiveLabeller, PhraseCounter, sections};

/// Energy and novelty are read this often.
const READING_S: f64 = 0.1;

/// What the earlier stages found in one hop.
pub(crate) struct Hop<'a> {
    pub now_s: f64,
    pub frame: &'a Frame,
    pub onset: Option<&'a Onset>,
    pub beat: Option<&'a Beat>,
    pub column: Option<&'a Column>,
}

/// Allocates only in [`Structure::new`], unless it keeps a record for hindsight.
pub(crate) struct Structure {
    scheduler: Scheduler,
    picker: PeakPicker,
    rhythm: RhythmBoundaries,
    labeller: LiveLabeller,
    record: Option<Record>,
    state: State,
}

#[derive(Default)]
struct State {
    method: Method,
    pooler: Pooler,
    /// What has been found since the last pooled frame.
    observed: Observation,
    meter: EnergyMeter,
    phrases: PhraseCounter,
    last_boundary_s: f64,
    last_novelty_s: f64,
}

impl Structure {
    /// With `hindsight` it keeps a growing record, from which [`Structure::sections`] works.
    pub fn new(networks: &Networks, hindsight: bool) -> Self {
        Self {
            scheduler: Scheduler::new(),
            picker: PeakPicker::new(networks),
            rhythm: RhythmBoundaries::new(),
            labeller: LiveLabeller::new(networks),
            record: hindsight.then(Record::default),
            state: State::default(),
        }
    }

    /// Hops take turns: one pools and moves the features on, and the next judges one beat frame.
    pub fn push(&mut self, hop: &Hop, settings: &Settings, emit: &mut impl FnMut(Event)) {
        if std::mem::replace(&mut self.state.method, settings.method) != settings.method {
            self.rhythm.reset();
        }
        let observed = &mut self.state.observed;
        observed.beat = hop.beat.copied().or(observed.beat);
        observed.onset_s = hop.onset.map(|onset| onset.time).or(observed.onset_s);
        if let Some(pooled) = self.state.pooler.push(hop.frame) {
            let observed = Observation { now_s: hop.now_s, pooled, ..std::mem::take(observed) };
            self.listen(&observed, settings, emit);
        } else {
            self.judge(hop.now_s, settings, emit);
        }
        self.follow_rhythm(hop, settings, emit);
        let beat = hop.beat.filter(|_| self.scheduler.silence().is_playing());
        if let Some(phrase) = beat.and_then(|beat| self.state.phrases.push(beat, settings)) {
            emit(Event::Phrase(phrase));
        }
    }

    /// The audio has jumped at `now_s`, as at the end of a loop. The jump is no boundary.
    pub fn splice(&mut self, now_s: f64) {
        self.state.observed.spliced = true;
        self.picker.begin_at(now_s);
        self.rhythm.reset();
    }

    /// The form of the whole piece. `beats` are those found with hindsight.
    pub fn sections(
        &self,
        duration_s: f64,
        beats: &[Beat],
        networks: &Networks,
        settings: &Settings,
    ) -> Vec<Section> {
        let Some(record) = &self.record else { return Vec::new() };
        let pending = self.rhythm.pending(duration_s, settings).into_iter().map(|boundary| boundary.time);
        let rhythm_s: Vec<f64> = record.rhythm_boundaries_s.iter().copied().chain(pending).collect();
        sections(&Region::all(record, beats, duration_s), duration_s, &rhythm_s, networks, settings)
    }

    pub fn reset(&mut self) {
        self.scheduler.reset();
        self.picker.reset();
        self.rhythm.reset();
        self.labeller.reset();
        self.record.iter_mut().for_each(|record| *record = Record::default());
        self.state = State::default();
    }

    fn listen(&mut self, observed: &Observation, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let now_s = observed.now_s;
        self.record.iter_mut().for_each(|record| record.push(observed));
        self.state.meter.push(&observed.pooled.unpack());
        if let Some((kind, time)) = self.scheduler.push(observed) {
            let edge = Change { time, detected_at: now_s, kind, strength: 1.0 };
            if let Some(boundary) = self.picker.edge(&edge, settings) {
                self.announce(boundary, emit);
            }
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
        let silence = *self.scheduler.silence();
        if let Some(query) = self.scheduler.next_query(now_s) {
            if settings.method == Method::Fused
                && let Some(alert) = self.picker.judge(&query, &silence, now_s, settings)
            {
                emit(Event::Alert(alert));
            }
        } else if let Some(boundary) = self.picker.boundary(now_s, settings) {
            self.announce(boundary, emit);
        } else {
            self.describe(now_s, emit);
        }
    }

    fn follow_rhythm(&mut self, hop: &Hop, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let Some(column) = hop.column.filter(|_| settings.method == Method::Rhythm) else { return };
        let Some((novelty, boundary)) = self.rhythm.push(column, hop.now_s, settings) else { return };
        self.report_novelty(novelty, emit);
        let Some(boundary) = boundary else { return };
        self.record.iter_mut().for_each(|record| record.rhythm_boundaries_s.push(boundary.time));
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

    fn announce(&mut self, boundary: Change, emit: &mut impl FnMut(Event)) {
        self.state.last_boundary_s = boundary.time;
        emit(Event::Boundary(boundary));
        if boundary.kind == ChangeKind::Silence {
            self.labeller.end(boundary.time, self.scheduler.matrix());
        } else {
            self.state.phrases.restart(boundary.time);
            self.labeller.begin(boundary.time, margin_beats(self.state.method), self.scheduler.matrix());
            self.describe(boundary.detected_at, emit);
        }
    }

    fn describe(&mut self, now_s: f64, emit: &mut impl FnMut(Event)) {
        if let Some(update) = self.labeller.describe(self.scheduler.matrix(), &self.state.meter, now_s) {
            self.state.phrases.expect(self.labeller.expected_s());
            emit(Event::Section(update));
        }
    }
}
