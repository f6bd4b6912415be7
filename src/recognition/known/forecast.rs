//! A place, with the stored events around it.

use crate::event::{Change, Event};
use crate::recognition::Place;
use std::ops::Range;

/// A place holds this long without a newer one.
pub(super) const HOLDS_S: f64 = 1.0;
/// An alert is of use this long after its time.
pub(super) const LATEST_S: f64 = 2.0;
/// Two positions this close differ by a correction, and not by a jump.
pub(super) const CORRECTION_S: f64 = 0.1;
/// The ends of a loop are known to about this, so what lies this near may lie on them.
const LOOP_MARGIN_S: f64 = 0.3;
/// What a track can play while a place holds, and an early output's offset beyond that.
const AHEAD_S: f64 = 1.5;
/// Twice the events that the busiest music has in that time. Any more wait for the next forecast.
const CAPACITY: usize = 32;

/// All that a [`Follower`](super::Follower) needs for the next second.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// What is playing, and where.
    pub place: Place,
    events: [Option<Event>; CAPACITY],
}

impl Forecast {
    /// Takes from a track's script what can come due at a place.
    pub(super) fn new(place: Place, script: &[Event]) -> Self {
        let position_s = place.position_s + (place.detected_at_s - place.time_s) * place.rate;
        let (beats_from_s, until_s) = (position_s - CORRECTION_S, position_s + AHEAD_S);
        let index_at = |time_s: f64| script.partition_point(|event| event.time() < time_s);
        let first = index_at(position_s - LATEST_S - LOOP_MARGIN_S);
        let last = index_at(until_s + Change::WARNING_S.end() * place.rate).max(first);
        let section = script[..first].iter().rfind(|event| matches!(event, Event::Section(_)));
        let is_near = |event: &&Event| match event {
            Event::Beat(_) | Event::Phrase(_) => (beats_from_s..until_s).contains(&event.time()),
            _ => event.detected_at() < until_s,
        };
        let mut near = section.into_iter().chain(script[first..last].iter().filter(is_near)).copied();
        Self { place, events: std::array::from_fn(|_| near.next()) }
    }

    /// The same on a clock that is `offset_s` ahead.
    #[must_use]
    pub fn shifted(mut self, offset_s: f64) -> Self {
        self.place.time_s += offset_s;
        self.place.detected_at_s += offset_s;
        self
    }

    /// In order, and in the track's own time.
    pub(super) fn events(&self) -> impl Iterator<Item = Event> {
        self.events.iter().map_while(|event| *event)
    }

    /// The track's position at a time of the input.
    pub(super) fn position_at(&self, time_s: f64) -> f64 {
        self.place.position_s + (time_s - self.place.time_s) * self.place.rate
    }

    /// The time of the input at a position in the track.
    pub(super) fn time_at(&self, position_s: f64) -> f64 {
        self.place.time_s + (position_s - self.place.position_s) / self.place.rate
    }

    /// The position beyond which only beats go on.
    pub(super) fn limit_s(&self) -> f64 {
        self.place.loop_s.map_or(f64::INFINITY, |[_, end_s]| end_s - LOOP_MARGIN_S)
    }

    /// The position up to which a loop gives nothing as it comes round, since it may have been left instead.
    pub(super) fn loop_entry_s(&self) -> f64 {
        let entry_s = self.place.loop_s.map_or(f64::NEG_INFINITY, |[start_s, _]| start_s + LOOP_MARGIN_S);
        entry_s.min(self.limit_s())
    }

    /// The positions at which its loop has only just been left.
    pub(super) fn after_loop_s(&self) -> Range<f64> {
        self.limit_s()..self.limit_s() + LOOP_MARGIN_S + LATEST_S
    }
}
