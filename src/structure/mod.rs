//! Form: novelty, alerts, boundaries, sections and phrases.
//!
//! ```text
//! frames ─ slices ┬ gate: start and silence
//!                 ├ energy
//!                 └ steps ─ history ─ cues ┬ fused: alerts, boundaries and novelty
//! beats ─── ticks ──┘          │           └ hindsight: the sections of a whole piece
//!                              └ letters
//! ```

mod cues;
mod energy;
#[cfg(feature = "lab")]
mod examples;
mod fused;
mod gate;
mod hindsight;
mod history;
mod kind;
mod letters;
mod looks;
mod partition;
mod passage;
mod phrase;
mod playing;
mod prior;
mod profile;
mod record;
mod slice;
mod steps;
mod ticks;

use crate::clock::frames_in;
use crate::event::{Beat, Change, ChangeKind, Event, Onset, Reading};
use crate::network::Networks;
use crate::report::Section;
use crate::rhythmogram::{Column, RhythmBoundaries};
use crate::settings::{Method, Settings};
use crate::spectrum::Frame;
use energy::EnergyMeter;
use fused::{ENDING_S, Fused, NOVELTY_DELAY_S};
use looks::Lookout;
use passage::Passage;
use phrase::PhraseCounter;
use playing::Playing;
use record::Record;
use slice::Slicer;
use steps::{Moment, margin_steps};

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
    lookout: Lookout,
    fused: Fused,
    rhythm: RhythmBoundaries,
    playing: Playing,
    record: Option<Record>,
    state: State,
}

#[derive(Default)]
struct State {
    method: Method,
    slicer: Slicer,
    /// What has been found since the last slice.
    moment: Moment,
    meter: EnergyMeter,
    phrases: PhraseCounter,
    last_boundary_s: f64,
    last_novelty_s: f64,
}

impl Structure {
    /// With `hindsight` it keeps a growing record, from which [`Structure::sections`] works.
    pub fn new(networks: &Networks, hindsight: bool) -> Self {
        Self {
            lookout: Lookout::new(),
            fused: Fused::new(networks),
            rhythm: RhythmBoundaries::new(),
            playing: Playing::new(networks),
            record: hindsight.then(Record::default),
            state: State::default(),
        }
    }

    /// Hops take turns: one makes a slice and moves the steps on, and the next judges one of them.
    pub fn push(&mut self, hop: &Hop, settings: &Settings, emit: &mut impl FnMut(Event)) {
        if std::mem::replace(&mut self.state.method, settings.method) != settings.method {
            self.rhythm.reset();
        }
        let moment = &mut self.state.moment;
        moment.beat = hop.beat.copied().or(moment.beat);
        moment.onset_s = hop.onset.map(|onset| onset.time).or(moment.onset_s);
        if let Some(slice) = self.state.slicer.push(hop.frame) {
            let moment = Moment { now_s: hop.now_s, slice, ..std::mem::take(moment) };
            self.listen(&moment, settings, emit);
        } else {
            self.judge(hop.now_s, settings, emit);
        }
        if let (Method::Rhythm, Some(column)) = (settings.method, hop.column) {
            self.follow_rhythm(column, hop.now_s, settings, emit);
        }
        let beat = hop.beat.filter(|_| self.lookout.gate().is_playing());
        if let Some(phrase) = beat.and_then(|beat| self.state.phrases.push(beat, settings)) {
            emit(Event::Phrase(phrase));
        }
    }

    /// The audio has jumped at `now_s`, as at the end of a loop. The jump is no boundary.
    pub fn splice(&mut self, now_s: f64) {
        self.state.moment.spliced = true;
        self.fused.begin_at(now_s);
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
        let rhythm_boundaries_s: Vec<f64> =
            record.rhythm_boundaries_s.iter().copied().chain(pending).collect();
        hindsight::sections(
            &Passage::all(record, beats, duration_s),
            duration_s,
            &rhythm_boundaries_s,
            networks,
            settings,
        )
    }

    pub fn reset(&mut self) {
        self.lookout.reset();
        self.fused.reset();
        self.rhythm.reset();
        self.playing.reset();
        self.record.iter_mut().for_each(|record| *record = Record::default());
        self.state = State::default();
    }

    fn listen(&mut self, moment: &Moment, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let now_s = moment.now_s;
        self.record.iter_mut().for_each(|record| record.push(moment));
        self.state.meter.push(&moment.slice.sound());
        if let Some((kind, time)) = self.lookout.push(moment) {
            let edge = Change { time, detected_at: now_s, kind, strength: 1.0 };
            if let Some(boundary) = self.fused.edge(&edge, settings) {
                self.announce(boundary, emit);
            }
            emit(Event::Alert(edge));
            self.announce(edge, emit);
        }
        if frames_in(now_s).is_multiple_of(frames_in(READING_S)) {
            emit(Event::Energy(Reading {
                time: now_s,
                detected_at: now_s,
                value: self.state.meter.energy(),
            }));
            if settings.method == Method::Fused {
                let time = now_s - NOVELTY_DELAY_S;
                self.report_novelty(
                    Reading { time, detected_at: now_s, value: self.fused.novelty(time) },
                    emit,
                );
            }
        }
    }

    /// Does the one most urgent thing.
    fn judge(&mut self, now_s: f64, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let gate = *self.lookout.gate();
        if let Some(sighting) = self.lookout.next_look(now_s) {
            if settings.method == Method::Fused
                && let Some(alert) = self.fused.judge(&sighting, &gate, now_s, settings)
            {
                emit(Event::Alert(alert));
            }
        } else if let Some(boundary) = self.fused.boundary(now_s, settings) {
            self.announce(boundary, emit);
        } else {
            self.describe(now_s, emit);
        }
    }

    fn follow_rhythm(
        &mut self,
        column: &Column,
        now_s: f64,
        settings: &Settings,
        emit: &mut impl FnMut(Event),
    ) {
        let Some((novelty, boundary)) = self.rhythm.push(column, now_s, settings) else { return };
        self.report_novelty(novelty, emit);
        let Some(boundary) = boundary else { return };
        self.record.iter_mut().for_each(|record| record.rhythm_boundaries_s.push(boundary.time));
        if self.lookout.gate().is_playing() && boundary.time > self.state.last_boundary_s + ENDING_S {
            let history = self.lookout.history();
            let kind = history.shift(history.index_at(boundary.time), margin_steps(Method::Rhythm)).kind();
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
            self.playing.end(boundary.time, self.lookout.history());
        } else {
            self.state.phrases.restart(boundary.time);
            self.playing.begin(boundary.time, margin_steps(self.state.method), self.lookout.history());
            self.describe(boundary.detected_at, emit);
        }
    }

    fn describe(&mut self, now_s: f64, emit: &mut impl FnMut(Event)) {
        if let Some(update) = self.playing.describe(self.lookout.history(), &self.state.meter, now_s) {
            self.state.phrases.expect(self.playing.expected_s());
            emit(Event::Section(update));
        }
    }
}
