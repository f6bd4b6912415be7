//! Events as OS2L's objects, in the order in which they are to leave.

use crate::network::triggers::{Pressed, fired_by};
use rhythmoscope::{Beat, Event};
use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

/// Some minutes of music, for audio that comes faster than it plays.
const QUEUE_LENGTH: usize = 1_024;
/// The `id` of the command that carries the energy.
const ENERGY_ID: u16 = 1;
/// QLC+ raises this channel on a beat and never lowers it, so a cue list would step only once.
const BEAT_CHANNEL: u16 = 8_341;
/// A tempo that differs by more has changed.
const STEADY_BPM: f32 = 0.5;

#[derive(Clone, Copy)]
enum Os2lMessage {
    Beat { beat: Beat, position: u64, change: bool },
    Button(&'static str, bool),
}

/// Holds a bounded backlog. Only what has really left gets a release, and that goes first.
pub(super) struct Os2lQueue {
    queue: VecDeque<Os2lMessage>,
    overflowed_at: Option<Instant>,
    pressed: Pressed,
    /// The buttons that are on, as far as the program knows.
    on: BTreeSet<&'static str>,
    /// The last beat, and its `pos`.
    last: Option<(Beat, u64)>,
    full_scale: f32,
    energy: Option<u8>,
    sent_energy: Option<u8>,
}

impl Os2lQueue {
    pub fn new(byte_range: bool) -> Self {
        Self {
            queue: VecDeque::new(),
            overflowed_at: None,
            pressed: Pressed::default(),
            on: BTreeSet::new(),
            last: None,
            full_scale: if byte_range { 255.0 } else { 100.0 },
            energy: None,
            sent_energy: None,
        }
    }

    /// Without a connection it only keeps count.
    pub fn hear(&mut self, event: &Event, is_connected: bool) {
        let message = match *event {
            Event::Beat(beat) => Some(self.count(beat)),
            Event::Energy(energy) => {
                return self.energy = Some((energy.value * self.full_scale).round() as u8);
            }
            _ => fired_by(event).next().map(|name| Os2lMessage::Button(name, true)),
        };
        if self.queue.len() < QUEUE_LENGTH {
            self.queue.extend(message.filter(|_| is_connected));
        } else if message.is_some() {
            self.overflowed_at = Some(Instant::now());
        }
    }

    pub fn close_fader(&mut self) {
        self.energy = self.energy.and(Some(0));
    }

    pub fn drop_backlog(&mut self) {
        if self.queue.drain(..).count() > 0 {
            self.overflowed_at = Some(Instant::now());
        }
    }

    /// For a new connection: the program may still hold a button from the last, and lacks the energy.
    pub fn begin_again(&mut self) {
        self.queue = self.on.iter().map(|name| Os2lMessage::Button(name, false)).collect();
        (self.sent_energy, self.last) = (None, None);
    }

    pub fn is_overflowing(&self) -> bool {
        self.overflowed_at.is_some_and(|when| when.elapsed() < Duration::from_secs(3))
    }

    /// When it next has an object, if it will.
    pub fn due(&self) -> Option<Instant> {
        if self.queue.is_empty() && self.energy == self.sent_energy {
            self.pressed.next()
        } else {
            Some(Instant::now())
        }
    }

    pub fn next(&mut self) -> Option<String> {
        let released = self.pressed.release().map(|name| Os2lMessage::Button(name, false));
        let Some(message) = released.or_else(|| self.queue.pop_front()) else {
            let energy = self
                .energy
                .filter(|_| std::mem::replace(&mut self.sent_energy, self.energy) != self.energy)?;
            return Some(command(ENERGY_ID, energy));
        };
        Some(match message {
            Os2lMessage::Beat { beat: Beat { bpm, confidence, .. }, position, change } => {
                self.pressed.press("beat");
                format!(
                    r#"{{"evt":"beat","change":{change},"pos":{position},"bpm":{bpm:.2},"strength":{confidence:.2}}}"#
                )
            }
            Os2lMessage::Button("beat", _) => command(BEAT_CHANNEL, 0),
            Os2lMessage::Button(name, true) if self.on.insert(name) => {
                self.pressed.press(name);
                button(name, "on")
            }
            Os2lMessage::Button(name, is_pressed_again) => {
                if is_pressed_again {
                    self.queue.push_front(message);
                }
                self.on.remove(name);
                button(name, "off")
            }
        })
    }

    /// `pos` only grows, and is a multiple of the bar's length on a downbeat.
    fn count(&mut self, beat: Beat) -> Os2lMessage {
        let length = u64::from(beat.beats_per_bar.max(1));
        let next = self.last.map_or(0, |(_, position)| position + 1);
        let place_in_bar = u64::from(beat.bar_position) - 1;
        let skipped = (place_in_bar + length - next % length) % length;
        let position = next + skipped;
        let change =
            self.last.is_none_or(|(last, _)| skipped > 0 || (last.bpm - beat.bpm).abs() > STEADY_BPM);
        self.last = Some((beat, position));
        Os2lMessage::Beat { beat, position, change }
    }
}

fn button(name: &str, state: &str) -> String {
    format!(r#"{{"evt":"btn","name":"{name}","state":"{state}"}}"#)
}

fn command(id: u16, value: u8) -> String {
    format!(r#"{{"evt":"cmd","id":{id},"param":{value}}}"#)
}
