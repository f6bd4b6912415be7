//! MIDI clock: a flywheel that bends towards the beat and never jumps.

use super::MidiSettings;
use super::port::{CLOCK, CONTINUE, MidiMessage, SONG_POSITION, START, STOP};
use super::protocol::{MidiProtocol, SendMidi};
use crate::timing::Certainty;
use rhythmoscope::{Beat, ChangeKind, Event};

const TICKS_PER_BEAT: i64 = 24;
const TICKS_PER_SIXTEENTH: i64 = 6;
/// The song position has fourteen bits.
const POSITIONS: i64 = 1 << 14;
/// The share of its distance from a beat that it makes up before the next, and from the beat's tempo.
const PHASE_GAIN: f64 = 0.3;
const TEMPO_GAIN: f64 = 0.4;
/// Within this share of a beat it is locked, and learns by how much the reported tempo is off.
const LOCKED: f64 = 0.1;
const TRIM_GAIN: f64 = 0.03;
const WIDEST_TRIM: f64 = 0.015;
/// The most that it bends to find the beat, and that its tempo changes from one beat to the next.
/// A tick at 120 BPM then grows by under a millisecond.
const WIDEST_BEND: f64 = 0.04;
const STEEPEST_CHANGE: f64 = 0.04;
/// It coasts for a breakdown of 32 bars at 120 BPM.
const LONGEST_COAST_S: f64 = 64.0;
/// The bar line moves once the music has put it elsewhere for so many beats.
const DISSENTING_BEATS: u8 = 6;

struct Flywheel {
    /// The next tick's number and time. Multiples of 24 are beats.
    tick: i64,
    tick_s: f64,
    /// The length of a beat: unbent, and as it turns now.
    period_s: f64,
    bent_s: f64,
    trim: f64,
    /// The last beat, and the tick on which it puts a bar line.
    heard_s: f64,
    bar_tick: i64,
    bar_ticks: i64,
    /// `None` until the followers play.
    song: Option<FollowedSong>,
    /// Beats in a row that put the bar line elsewhere than the followers do.
    dissent: u8,
}

/// Where the followers believe that they are.
#[derive(Clone, Copy)]
struct FollowedSong {
    /// The tick at their position 0.
    first_tick: i64,
    /// One of their bar lines.
    bar_tick: i64,
}

/// Never allocates.
#[derive(Default)]
pub(super) struct MidiClock {
    wheel: Option<Flywheel>,
    certainty: Certainty,
    /// Whether the followers are playing and must be stopped.
    owes_stop: bool,
}

impl MidiProtocol for MidiClock {
    fn hear(&mut self, event: &Event, settings: &MidiSettings) {
        let Some(timing) = settings.clock_timing else { return };
        self.certainty.hear(event);
        match (event, &mut self.wheel) {
            (Event::Alert(alert), _) if alert.kind == ChangeKind::Silence && !settings.is_holding => {
                self.hush()
            }
            (Event::Beat(beat), wheel) if self.certainty.admits(timing) => {
                let time_s = beat.time + timing.offset_s();
                wheel.get_or_insert_with(|| Flywheel::new(beat, time_s)).follow(beat, time_s);
            }
            _ => {}
        }
    }

    /// The next beat starts it afresh.
    fn hush(&mut self) {
        self.owes_stop |= self.wheel.take().is_some_and(|wheel| wheel.song.is_some());
    }

    fn next_due(&mut self, _: u64, settings: &MidiSettings) -> Option<u64> {
        if settings.clock_timing.is_none() {
            self.hush();
        }
        if self.owes_stop {
            Some(0)
        } else {
            self.wheel.as_ref().map(|wheel| settings.sample_at(wheel.tick_s))
        }
    }

    /// A tick that finds no room is lost, since a late one would be wrong.
    fn play(&mut self, _: &MidiSettings, send: SendMidi) -> bool {
        self.turn(|message| _ = send(message));
        true
    }
}

impl MidiClock {
    /// Sends a stop or a tick. What must precede a downbeat follows the tick before it.
    fn turn(&mut self, mut send: impl FnMut(MidiMessage)) {
        if std::mem::take(&mut self.owes_stop) {
            return send([STOP, 0, 0]);
        }
        let Some(wheel) = &mut self.wheel else { return };
        send([CLOCK, 0, 0]);
        wheel.advance();
        if wheel.tick_s > wheel.heard_s + LONGEST_COAST_S {
            return self.hush();
        }
        if (wheel.tick - wheel.bar_tick) % wheel.bar_ticks != 0 {
            return;
        }
        let position = |sixteenths: i64| [SONG_POSITION, (sixteenths & 0x7f) as u8, (sixteenths >> 7) as u8];
        match wheel.song {
            None => {
                [position(0), [START, 0, 0]].into_iter().for_each(send);
                wheel.song = Some(FollowedSong { first_tick: wheel.tick, bar_tick: wheel.tick });
            }
            Some(FollowedSong { first_tick, .. }) if wheel.dissent >= DISSENTING_BEATS => {
                let bar_sixteenths = wheel.bar_ticks / TICKS_PER_SIXTEENTH;
                let bar = (wheel.tick - first_tick + wheel.bar_ticks / 2) / wheel.bar_ticks;
                let sixteenths = bar % (POSITIONS / bar_sixteenths) * bar_sixteenths;
                [[STOP, 0, 0], position(sixteenths), [CONTINUE, 0, 0]].into_iter().for_each(send);
                let first_tick = wheel.tick - bar * wheel.bar_ticks;
                (wheel.song, wheel.dissent) = (Some(FollowedSong { first_tick, bar_tick: wheel.tick }), 0);
            }
            Some(_) => {}
        }
    }
}

impl Flywheel {
    /// Its first tick is the first that is still to come.
    fn new(beat: &Beat, time_s: f64) -> Self {
        let period_s = 60.0 / f64::from(beat.bpm);
        let tick = ((beat.detected_at - time_s) / period_s * TICKS_PER_BEAT as f64).ceil();
        Self {
            tick: tick as i64,
            tick_s: time_s + tick * period_s / TICKS_PER_BEAT as f64,
            period_s,
            bent_s: period_s,
            trim: 0.0,
            heard_s: time_s,
            bar_tick: 0,
            bar_ticks: TICKS_PER_BEAT,
            song: None,
            dissent: 0,
        }
    }

    fn advance(&mut self) {
        self.tick += 1;
        self.tick_s += self.bent_s / TICKS_PER_BEAT as f64;
        // While it coasts, a bend that was meant for one beat would carry it away.
        if self.tick % TICKS_PER_BEAT == 0 && self.tick_s > self.heard_s + 1.5 * self.period_s {
            self.bend_to(self.period_s);
        }
    }

    fn follow(&mut self, beat: &Beat, time_s: f64) {
        let beats = self.tick as f64 / TICKS_PER_BEAT as f64 + (time_s - self.tick_s) / self.bent_s;
        let lead = beats - beats.round();
        if lead.abs() < LOCKED {
            self.trim = (self.trim + TRIM_GAIN * lead).clamp(-WIDEST_TRIM, WIDEST_TRIM);
        }
        let trimmed_period_s = (1.0 + self.trim) * 60.0 / f64::from(beat.bpm);
        self.period_s += TEMPO_GAIN * (trimmed_period_s - self.period_s);
        let bend = (PHASE_GAIN * lead).clamp(-WIDEST_BEND, WIDEST_BEND);
        self.bend_to(self.period_s * (1.0 + bend));

        self.heard_s = time_s;
        self.bar_ticks = TICKS_PER_BEAT * i64::from(beat.beats_per_bar.max(1));
        self.bar_tick = TICKS_PER_BEAT * (beats.round() as i64 + 1 - i64::from(beat.bar_position));
        let differs = self.song.is_some_and(|song| (self.bar_tick - song.bar_tick) % self.bar_ticks != 0);
        self.dissent = if differs && lead.abs() < LOCKED { self.dissent.saturating_add(1) } else { 0 };
    }

    fn bend_to(&mut self, period_s: f64) {
        self.bent_s *= (period_s / self.bent_s).clamp(1.0 - STEEPEST_CHANGE, 1.0 + STEEPEST_CHANGE);
    }
}
