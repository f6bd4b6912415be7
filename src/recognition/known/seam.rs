//! Which of the engine's guesses go out, and the seams between them and the stored events.

use super::forecast::LATEST_S;
use crate::event::{Beat, Change, ChangeKind, Event, Phrase, SectionUpdate};
use std::ops::Range;

/// A guessed and a stored beat within this share of a period are one.
const SAME_BEAT: f64 = 0.5;
/// A beat that a seam or a correction has passed over still goes this late.
pub(super) const LATEST_BEAT_S: f64 = 0.1;
/// A guessed and a stored change this close are one.
const SAME_CHANGE_S: f64 = 1.5;

/// The last event of each kind that went out.
#[derive(Clone, Copy, Default)]
struct GivenEvents {
    beat: Option<Beat>,
    phrase: Option<Phrase>,
    warning: Option<Change>,
    alert: Option<Change>,
    boundary: Option<Change>,
}

/// The last guess of each kind that would have to be made up for, were the track lost now.
#[derive(Clone, Copy, Default)]
struct LatestGuesses {
    beat: Option<Beat>,
    phrase: Option<Phrase>,
    section: Option<SectionUpdate>,
}

/// Lets each beat and each change out once, be it guessed or stored. Never allocates.
pub(super) struct Seam {
    /// The last stretch that is left to the engine. It has no end while that lasts.
    guessed_s: Range<f64>,
    given: GivenEvents,
    latest: LatestGuesses,
}

impl Default for Seam {
    fn default() -> Self {
        let guessed_s = f64::NEG_INFINITY..f64::INFINITY;
        Self { guessed_s, given: GivenEvents::default(), latest: LatestGuesses::default() }
    }
}

impl Seam {
    pub fn is_guessing(&self) -> bool {
        self.guessed_s.end == f64::INFINITY
    }

    /// The number that the engine gives the track that plays.
    pub fn track_number(&self) -> u32 {
        self.latest.section.map_or(1, |section| section.track)
    }

    /// Stored events take over. What the engine has yet to say of the time before still goes out, unless the
    /// track `was_only_doubted` for a moment.
    pub fn take_over(&mut self, now_s: f64, was_only_doubted: bool) {
        self.guessed_s = if was_only_doubted { now_s } else { self.guessed_s.start }..now_s;
    }

    /// The engine takes over, with the beat that is falling and its view of the section.
    pub fn hand_back(&mut self, now_s: f64, emit: &mut impl FnMut(Event)) {
        // The track has been gone for a while when that is noticed.
        self.guessed_s = now_s - LATEST_S..f64::INFINITY;
        let LatestGuesses { beat, phrase, section } = self.latest;
        let beat = beat.filter(|beat| beat.time > now_s - LATEST_BEAT_S && self.is_new_beat(beat));
        let phrase = phrase.filter(|phrase| beat.is_some_and(|beat| beat.time == phrase.time));
        self.given.beat = beat.or(self.given.beat);
        let owed = [beat.map(Event::Beat), phrase.map(Event::Phrase), section.map(Event::Section)];
        owed.into_iter().flatten().for_each(|event| emit(event.retimed(event.time(), now_s)));
    }

    /// Whether an event of the engine's goes out. If so, it counts as given.
    pub fn admits_guess(&mut self, event: &Event) -> bool {
        let is_wanted = match *event {
            Event::Beat(beat) => {
                self.latest.beat = Some(beat);
                self.is_guessing()
            }
            Event::Phrase(phrase) => {
                self.latest.phrase = Some(phrase);
                self.is_guessing()
            }
            Event::Section(section) => {
                self.latest.section = Some(section);
                self.is_guessing()
            }
            // Whether there is any sound is no guess.
            Event::Alert(change) | Event::Boundary(change)
                if matches!(change.kind, ChangeKind::Silence | ChangeKind::Start) =>
            {
                return true;
            }
            Event::Alert(change) | Event::Boundary(change) => self.guessed_s.contains(&change.time),
            Event::Warning(_) => self.is_guessing(),
            _ => true,
        };
        is_wanted && self.admits(event)
    }

    /// Whether an event has not gone out yet from either side. If so, it counts as given.
    pub fn admits(&mut self, event: &Event) -> bool {
        let is_near = |last: &Change, next: &Change| (last.time - next.time).abs() < SAME_CHANGE_S;
        let crosses = |last: &Change, next: &Change| last.known != next.known && is_near(last, next);
        let GivenEvents { beat: last_beat, phrase, warning, alert, boundary } = self.given;
        let is_repeat = match event {
            Event::Beat(beat) => !self.is_new_beat(beat),
            // A phrase goes with its downbeat.
            Event::Phrase(next) => {
                last_beat.is_none_or(|last| last.time != next.time)
                    || phrase.is_some_and(|last| last.time == next.time)
            }
            // A stored warning is offered for as long as it is due, and confirms a guessed one.
            Event::Warning(next) => {
                warning.is_some_and(|last| last.known && next.time < last.time + SAME_CHANGE_S)
            }
            Event::Alert(next) => alert.is_some_and(|last| last.kind == next.kind && crosses(&last, next)),
            Event::Boundary(next) => boundary.is_some_and(|last| crosses(&last, next)),
            _ => false,
        };
        match *event {
            _ if is_repeat => return false,
            Event::Beat(beat) => self.given.beat = Some(beat),
            Event::Phrase(phrase) => self.given.phrase = Some(phrase),
            Event::Warning(warning) => self.given.warning = Some(warning),
            Event::Alert(alert) => self.given.alert = Some(alert),
            Event::Boundary(boundary) => self.given.boundary = Some(boundary),
            _ => {}
        }
        true
    }

    /// The engine spaces its own beats.
    fn is_new_beat(&self, beat: &Beat) -> bool {
        let last = self.given.beat.filter(|last| last.known || beat.known);
        last.is_none_or(|last| beat.time - last.time > SAME_BEAT * beat.period_s())
    }
}
