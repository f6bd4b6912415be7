//! All that happens on the audio thread, whoever calls it.

use crate::midi::{Clock, Controllers, MidiPort, Notes};
use crate::show::{Schedule, due_s};
use crate::{Playhead, Setup, Tap};

/// Listens to each block and answers in MIDI. It is given the audio read-only, so it cannot alter
/// it, and it never allocates, locks or waits.
pub struct Processor {
    tap: Tap,
    schedule: Schedule,
    notes: Notes,
    controllers: Controllers,
    clock: Clock,
    /// Samples so far, listened to or not.
    samples: u64,
    samples_to_tick: usize,
}

impl Processor {
    /// A processor that feeds a session.
    pub fn new(tap: Tap) -> Self {
        Self {
            tap,
            schedule: Schedule::new(),
            notes: Notes::default(),
            controllers: Controllers::default(),
            clock: Clock::default(),
            samples: 0,
            samples_to_tick: 0,
        }
    }

    /// Goes on with another tap, as after a change of sample rate.
    pub fn replace_tap(&mut self, tap: Tap) {
        self.tap = tap;
        self.reset();
    }

    /// Starts the analysis afresh. Sounding notes end at the start of the next block.
    pub fn reset(&mut self) {
        self.tap.reset();
        self.hush();
        self.controllers = Controllers::default();
        self.samples_to_tick = 0;
    }

    /// Takes one block of any length. For mono, give the same channel twice.
    pub fn process(
        &mut self,
        [left, right]: [&[f32]; 2],
        playhead: Playhead,
        setup: &Setup,
        midi: &mut impl MidiPort,
    ) {
        self.tap.begin_block(playhead, setup);
        let (length, mut strike, mut start) = (left.len().min(right.len()), midi.next_strike(), 0);
        // The block is cut at each tick and each strike, so that neither depends on its length.
        while start < length {
            while let Some(due) = strike.take_if(|strike| strike.offset <= start) {
                self.tap.strike(due.key, due.velocity);
                strike = midi.next_strike();
            }
            let is_sending = self.tap.is_listening() && !self.tap.desk().is_muted();
            if !is_sending {
                self.hush();
            }
            if self.samples_to_tick == 0 {
                self.samples_to_tick = (self.tap.sample_rate_hz() / Controllers::TICK_RATE_HZ) as usize;
                if is_sending {
                    self.controllers.tick(setup, |message| midi.send(start, message));
                }
            }
            let end =
                length.min(start + self.samples_to_tick).min(strike.map_or(length, |strike| strike.offset));
            self.listen([&left[start..end], &right[start..end]], is_sending);
            self.play(start..end, setup, midi);
            self.samples += (end - start) as u64;
            self.samples_to_tick -= end - start;
            start = end;
        }
    }

    fn hush(&mut self) {
        self.schedule.clear();
        self.notes.release_all();
        self.clock.stop();
    }

    /// Hands the events to the outputs, on the processor's own clock.
    fn listen(&mut self, channels: [&[f32]; 2], is_sending: bool) {
        let (desk, rate_hz) = (self.tap.desk(), f64::from(self.tap.sample_rate_hz()));
        let (timing, clock_timing, is_holding) =
            (desk.notes_timing(), desk.clock_timing(), desk.is_holding());
        if clock_timing.is_none() {
            self.clock.stop();
        }
        self.tap.listen(&channels, |event, delay| {
            if is_sending {
                let event = event.shifted((self.samples + delay) as f64 / rate_hz - due_s(&event));
                self.schedule.hear(event, timing);
                clock_timing.inspect(|&timing| self.clock.hear(&event, timing, is_holding));
            }
        });
    }

    /// Sends, in order of time, what falls in a part of the block.
    fn play(&mut self, part: std::ops::Range<usize>, setup: &Setup, midi: &mut impl MidiPort) {
        let (rate_hz, first, end) =
            (self.tap.sample_rate_hz(), self.samples, self.samples + part.len() as u64);
        let sample = |time_s: f64| (time_s * f64::from(rate_hz)).round() as u64;
        let offset = |due: u64| part.start + due.saturating_sub(first) as usize;
        while let Some((due_s, event)) = self.schedule.pop((end as f64 + 0.5) / f64::from(rate_hz)) {
            self.notes.hear(&event, sample(due_s), setup);
            self.controllers.hear(&event);
        }
        while let Some(due) = self.clock.next_s().map(sample).filter(|&due| due < end) {
            self.notes.play_until(due, rate_hz, |due, message| midi.send(offset(due), message));
            self.clock.play(|message| _ = midi.send(offset(due), message));
        }
        self.notes.play_until(end, rate_hz, |due, message| midi.send(offset(due), message));
    }
}
