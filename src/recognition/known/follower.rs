//! Turns forecasts into events, on the engine's clock.

use super::forecast::{CORRECTION_S, Forecast, HOLDS_S, LATEST_S};
use super::seam::{LATEST_BEAT_S, Seam};
use crate::clock::HOP_S;
use crate::engine::{Engine, Listener};
use crate::event::{Beat, Change, ChangeKind, Event, Position, Reading, SectionUpdate};
use crate::hindsight::Trace;
use crate::recognition::Place;
use crate::recurrence::Curve;
use crate::rhythmogram::Column;

/// What a show asks of a [`Follower`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FollowSettings {
    /// Stored changes and cues are announced this long before their time, for outputs that are early. Up to 0.25 s.
    pub lead_s: f64,
    /// No drop is guessed, nor warned of by a guess.
    pub known_drops_only: bool,
}

/// Gives a known track's stored events while its place is sure, and the engine's own otherwise.
///
/// Never allocates, locks or waits. Without forecasts it passes on the engine's events as they are.
#[derive(Default)]
pub struct Follower {
    /// Takes effect from the next hop.
    pub settings: FollowSettings,
    /// One that has come since the last hop.
    incoming: Option<Forecast>,
    /// The last place, while it holds.
    place: Option<Place>,
    /// The last forecast that was sure.
    followed: Option<Forecast>,
    /// The position up to which its changes and cues have been given or jumped over.
    played_s: f64,
    /// The stored section that was announced last, in its track's time.
    section: Option<SectionUpdate>,
    is_silent: bool,
    seam: Seam,
}

impl Follower {
    /// Takes a forecast, on the engine's clock. It counts from the end of the hop.
    pub fn expect(&mut self, forecast: Forecast) {
        self.incoming = Some(forecast);
    }

    /// Has `engine` listen to one block, as [`Engine::process`] does.
    pub fn process(
        &mut self,
        engine: &mut Engine,
        channels: &[impl AsRef<[f32]>],
        listener: &mut impl Listener,
    ) {
        engine.process_hops(channels, &mut GuessFilter { follower: self, listener }, |filter, now_s| {
            filter.follower.finish_hop(now_s, &mut |event| filter.listener.event(event));
        });
    }

    /// Forgets all but its settings, as the engine's reset does.
    pub fn reset(&mut self) {
        *self = Self { settings: self.settings, ..Self::default() };
    }

    /// The audio jumps here, so the place no longer holds.
    pub fn splice(&mut self) {
        (self.incoming, self.followed) = (None, None);
    }

    fn finish_hop(&mut self, now_s: f64, emit: &mut impl FnMut(Event)) {
        let holds = |place: &Place| now_s - place.detected_at_s <= HOLDS_S;
        if let Some(forecast) = self.incoming.take().filter(|it| holds(&it.place)) {
            if forecast.place.is_sure {
                self.follow(forecast, now_s);
            }
            self.place = Some(forecast.place);
            emit(position(&forecast.place, now_s));
        } else if let Some(stale) = self.place.take_if(|place| !holds(place)) {
            emit(position(&Place { time_s: now_s, track: None, is_sure: false, ..stale }, now_s));
        }
        if self.place.is_some_and(|place| place.is_sure)
            && let Some(forecast) = self.followed
        {
            self.play(&forecast, now_s, emit);
        } else if !self.seam.is_guessing() {
            self.section = None;
            self.seam.hand_back(now_s, emit);
        }
    }

    fn follow(&mut self, next: Forecast, now_s: f64) {
        let last = self.followed.replace(next).filter(|last| last.place.track == next.place.track);
        if self.seam.is_guessing() {
            let was_only_doubted = last.is_some_and(|last| now_s - last.place.detected_at_s < LATEST_S);
            self.seam.take_over(now_s, was_only_doubted);
        }
        let position_s = next.position_at(now_s);
        let announced_s = position_s..position_s + self.settings.lead_s * next.place.rate + CORRECTION_S;
        self.played_s = match last {
            // That a loop has been left is only heard beyond its end, so what lies there comes late.
            Some(last) if last.after_loop_s().contains(&position_s) => last.limit_s(),
            Some(last) if (last.position_at(now_s) - position_s).abs() < CORRECTION_S => {
                self.played_s.max(position_s - LATEST_S)
            }
            Some(_) if announced_s.contains(&self.played_s) => self.played_s,
            _ => position_s.max(next.loop_entry_s()),
        };
    }

    /// Gives what falls before the next hop ends.
    fn play(&mut self, forecast: &Forecast, now_s: f64, emit: &mut impl FnMut(Event)) {
        let (next_hop_s, limit_s) = (now_s + HOP_S, forecast.limit_s());
        let from_s = self.played_s;
        let until_s = forecast.position_at(next_hop_s + self.settings.lead_s).min(limit_s).max(from_s);
        self.played_s = until_s;
        let mut section = None;
        for stored in forecast.events() {
            let (position_s, time) = (stored.time(), forecast.time_at(stored.time()));
            let is_falling = (now_s - LATEST_BEAT_S..next_hop_s).contains(&time);
            let is_due = match stored {
                Event::Beat(_) => is_falling,
                Event::Phrase(_) => is_falling && position_s <= limit_s,
                Event::Warning(warning) => {
                    forecast.time_at(warning.detected_at) < next_hop_s
                        && Change::WARNING_S.contains(&(time - now_s))
                        && position_s <= limit_s
                }
                Event::Section(update) => {
                    section = Some(update).filter(|_| position_s <= until_s).or(section);
                    false
                }
                _ => from_s < position_s && position_s <= until_s,
            };
            let event = match stored.retimed(time, now_s) {
                Event::Beat(beat) => Event::Beat(Beat { bpm: beat.bpm * forecast.place.rate as f32, ..beat }),
                event => event,
            };
            if is_due && self.seam.admits(&event) {
                emit(event);
            }
        }
        if let Some(section) = section.filter(|&section| self.section.replace(section) != Some(section)) {
            // One that was joined in its middle has no boundary.
            let time = if section.time > from_s { forecast.time_at(section.time) } else { now_s };
            let track = self.seam.track_number();
            emit(Event::Section(SectionUpdate { time, detected_at: now_s, track, ..section }));
        }
    }

    /// What goes out for an event of the engine's.
    fn filter(&mut self, guess: Event) -> Option<Event> {
        match guess {
            Event::Alert(Change { kind: ChangeKind::Drop, .. }) | Event::Warning(_)
                if self.settings.known_drops_only =>
            {
                return None;
            }
            Event::Alert(Change { kind: kind @ (ChangeKind::Silence | ChangeKind::Start), .. }) => {
                self.is_silent = kind == ChangeKind::Silence;
            }
            Event::Energy(reading) if !self.is_silent => {
                let value = self.section.map_or(reading.value, |section| section.energy);
                return Some(Event::Energy(Reading { value, ..reading }));
            }
            _ => {}
        }
        self.seam.admits_guess(&guess).then_some(guess)
    }
}

fn position(place: &Place, now_s: f64) -> Event {
    Event::Position(Position {
        time: place.time_s,
        detected_at: now_s,
        track: place.track.map(|id| id.0),
        position: place.position_s,
        rate: place.rate,
        sure: place.is_sure,
    })
}

struct GuessFilter<'a, L> {
    follower: &'a mut Follower,
    listener: &'a mut L,
}

impl<L: Listener> Listener for GuessFilter<'_, L> {
    fn event(&mut self, guess: Event) {
        if let Some(event) = self.follower.filter(guess) {
            self.listener.event(event);
        }
    }

    fn column(&mut self, column: &Column) {
        self.listener.column(column);
    }

    fn curve(&mut self, curve: &Curve) {
        self.listener.curve(curve);
    }

    fn trace(&mut self, trace: &Trace) {
        self.listener.trace(trace);
    }
}
