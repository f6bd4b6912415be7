//! When each event leaves one output: later by its offset, or earlier where it can be foreseen.

use rhythmoscope::{Beat, Change, ChangeKind, Event, SectionUpdate};

/// The beat is sure after this many in a row with the first confidence, and no longer after as many
/// under the second, which is the least that a steady beat has through a breakdown.
const TELLING_BEATS: u8 = 4;
const SURE_CONFIDENCE: f32 = 0.5;
const UNSURE_CONFIDENCE: f32 = 0.29;
/// An alert this near a drop that left early is the same drop.
const SAME_DROP_S: f64 = 1.0;
/// Several times the events of a quarter of a second.
const CAPACITY: usize = 64;

/// How one output is timed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutputTiming {
    /// How much later it sends, or earlier if negative.
    pub offset_ms: i16,
    /// Beats and phrases wait until the beat is sure.
    pub wait_until_sure: bool,
    /// Even when early, a guessed drop waits until it is heard.
    pub wait_for_drops: bool,
}

impl OutputTiming {
    /// The offsets that can be asked for.
    pub const OFFSETS_MS: std::ops::RangeInclusive<i16> = -250..=250;

    /// How far ahead it must hear of an event to send it in time.
    pub fn lead_s(self) -> f64 {
        (-self.offset_s()).max(0.0)
    }

    pub(crate) fn offset_s(self) -> f64 {
        f64::from(self.offset_ms.clamp(*Self::OFFSETS_MS.start(), *Self::OFFSETS_MS.end())) / 1e3
    }
}

/// When an event is to be played. A beat, or what is foretold, is announced ahead of its time and waits for it.
pub fn due_s(event: &Event) -> f64 {
    let waits = matches!(event, Event::Beat(_)) || is_foretold(event);
    if waits { event.time().max(event.detected_at()) } else { event.detected_at() }
}

/// Whether it is one of a known track's changes or cues, which come in time for the earliest output.
fn is_foretold(event: &Event) -> bool {
    matches!(
        event,
        Event::Alert(Change { known: true, .. })
            | Event::Boundary(Change { known: true, .. })
            | Event::Section(SectionUpdate { known: true, .. })
            | Event::Cue(_)
    )
}

/// The length of a beat.
pub fn period_s(beat: &Beat) -> f64 {
    60.0 / f64::from(beat.bpm)
}

/// The beat after, at the same tempo.
pub fn next_beat(mut beat: Beat) -> Beat {
    beat.time += period_s(&beat);
    beat.detected_at = beat.time;
    beat.bar_position = beat.bar_position % beat.beats_per_bar.max(1) + 1;
    beat
}

/// Whether the beat is sure enough for a show.
#[derive(Clone, Copy, Default)]
pub(crate) struct Certainty {
    is_sure: bool,
    /// Beats in a row that speak for the other state.
    against: u8,
}

impl Certainty {
    pub fn hear(&mut self, event: &Event) {
        match event {
            Event::Alert(alert) if alert.kind == ChangeKind::Silence => *self = Self::default(),
            // Only the operator and a known track are certain.
            Event::Beat(beat) if beat.confidence >= 1.0 => *self = Self { is_sure: true, against: 0 },
            Event::Beat(Beat { confidence, .. }) => {
                let differs = if self.is_sure {
                    *confidence < UNSURE_CONFIDENCE
                } else {
                    *confidence >= SURE_CONFIDENCE
                };
                self.against = if differs { self.against + 1 } else { 0 };
                if self.against == TELLING_BEATS {
                    *self = Self { is_sure: !self.is_sure, against: 0 };
                }
            }
            _ => {}
        }
    }

    pub fn admits(self, timing: OutputTiming) -> bool {
        self.is_sure || !timing.wait_until_sure
    }
}

/// The events that one output has yet to send. Allocates only when it is made.
pub(crate) struct Schedule {
    /// In order of the time at which each is due.
    waiting: Vec<(f64, Event)>,
    certainty: Certainty,
    /// The time of the last beat that has been scheduled, and of the last drop that was on a warning.
    last_beat_s: f64,
    warned_drop_s: f64,
}

impl Default for Schedule {
    fn default() -> Self {
        let (waiting, never_s) = (Vec::with_capacity(CAPACITY), f64::NEG_INFINITY);
        Self { waiting, certainty: Certainty::default(), last_beat_s: never_s, warned_drop_s: never_s }
    }
}

impl Schedule {
    pub fn hear(&mut self, event: Event, timing: OutputTiming) {
        self.certainty.hear(&event);
        let offset_s = timing.offset_s();
        if matches!(event, Event::Position(position) if position.sure) {
            self.withdraw_guessed_drop();
        }
        let was_warned = (event.time() - self.warned_drop_s).abs() <= SAME_DROP_S;
        match event {
            Event::Beat(_) | Event::Phrase(_) if !self.certainty.admits(timing) => return,
            Event::Beat(beat) if offset_s < 0.0 => return self.foresee(beat, offset_s),
            Event::Warning(mut drop)
                if offset_s < 0.0 && !drop.known && !timing.wait_for_drops && !was_warned =>
            {
                (self.warned_drop_s, drop.detected_at) = (drop.time, drop.time);
                self.add(drop.time + offset_s, Event::Alert(drop));
            }
            Event::Alert(alert) if alert.kind == ChangeKind::Drop && was_warned => return,
            _ => {}
        }
        let shift_s = if is_foretold(&event) { offset_s } else { offset_s.max(0.0) };
        self.add((due_s(&event) + shift_s).max(event.detected_at()), event);
    }

    /// The next event that is due by `now_s`, and when it was.
    pub fn pop(&mut self, now_s: f64) -> Option<(f64, Event)> {
        self.next_s().filter(|&due_s| due_s <= now_s).map(|_| self.waiting.remove(0))
    }

    pub fn next_s(&self) -> Option<f64> {
        self.waiting.first().map(|&(due_s, _)| due_s)
    }

    /// Forgets what has not left yet.
    pub fn clear(&mut self) {
        self.waiting.clear();
        (self.last_beat_s, self.warned_drop_s) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
    }

    /// A drop that a guess has warned of does not leave once the track is known.
    fn withdraw_guessed_drop(&mut self) {
        let is_guess = |event: &Event| matches!(event, Event::Alert(drop) if !drop.known && drop.time == self.warned_drop_s);
        if let Some(place) = self.waiting.iter().position(|(_, event)| is_guess(event)) {
            self.waiting.remove(place);
            self.warned_drop_s = f64::NEG_INFINITY;
        }
    }

    /// Schedules the beats that must leave before the next is heard. One that nothing foresaw leaves late.
    fn foresee(&mut self, heard: Beat, offset_s: f64) {
        let next_heard_s = heard.time + period_s(&heard);
        let beats = std::iter::successors(Some(heard), |&beat| Some(next_beat(beat)));
        for beat in beats.take_while(|beat| beat.time + offset_s < next_heard_s) {
            if beat.time > self.last_beat_s + period_s(&beat) / 2.0 {
                self.last_beat_s = beat.time;
                self.add((beat.time + offset_s).max(heard.detected_at), Event::Beat(beat));
            }
        }
    }

    fn add(&mut self, due_s: f64, event: Event) {
        if self.waiting.len() < CAPACITY {
            let place = self.waiting.partition_point(|&(other_s, _)| other_s <= due_s);
            self.waiting.insert(place, (due_s, event));
        }
    }
}
