//! All that happens on the audio thread, whoever calls it.

use crate::midi::{Controllers, MidiPort, Notes};
use crate::{Playhead, Setup, Tap};

/// Listens to each block and answers in MIDI. It is given the audio read-only, so it cannot alter
/// it, and it never allocates, locks or waits.
pub struct Processor {
    tap: Tap,
    notes: Notes,
    controllers: Controllers,
    /// Samples so far, listened to or not.
    clock: u64,
    samples_to_tick: usize,
}

impl Processor {
    /// A processor that feeds a session.
    pub fn new(tap: Tap) -> Self {
        Self {
            tap,
            notes: Notes::default(),
            controllers: Controllers::default(),
            clock: 0,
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
        self.notes.release_all();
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
        if !self.tap.is_listening() {
            self.notes.release_all();
        }
        let (length, block_start, rate_hz) =
            (left.len().min(right.len()), self.clock, self.tap.sample_rate_hz());
        let mut strike = midi.next_strike();
        let mut start = 0;
        // The block is cut at each tick and each strike, so that neither depends on its length.
        while start < length {
            while let Some(due) = strike.take_if(|strike| strike.offset <= start) {
                self.tap.strike(due.key, due.velocity);
                strike = midi.next_strike();
            }
            if self.samples_to_tick == 0 {
                self.samples_to_tick = (rate_hz / Controllers::TICK_RATE_HZ) as usize;
                if self.tap.is_listening() {
                    self.controllers.tick(setup, |message| midi.send(start, message));
                }
            }
            let end =
                length.min(start + self.samples_to_tick).min(strike.map_or(length, |strike| strike.offset));
            self.tap.listen(&[&left[start..end], &right[start..end]], |event, delay| {
                self.notes.hear(&event, self.clock + delay, setup);
                self.controllers.hear(&event);
            });
            self.clock += (end - start) as u64;
            self.samples_to_tick -= end - start;
            self.notes.play_until(self.clock, rate_hz, |due, message| {
                midi.send((due.saturating_sub(block_start) as usize).max(start), message)
            });
            start = end;
        }
    }
}
