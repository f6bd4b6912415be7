//! All that happens on the audio thread, whoever calls it.

use crate::{LiveEngine, Playhead, Setup};
use rhythmoscope_outputs::due_s;
use rhythmoscope_outputs::midi::{MidiPlayer, MidiPort, MidiSettings};

/// Listens to each block and answers in MIDI. It is given the audio read-only, so it cannot alter
/// it, and it never allocates, locks or waits.
pub struct Processor {
    engine: LiveEngine,
    player: MidiPlayer,
    /// Samples so far, listened to or not.
    samples: u64,
    samples_to_tick: usize,
}

impl Processor {
    /// A processor that feeds a session.
    pub fn new(engine: LiveEngine) -> Self {
        Self { engine, player: MidiPlayer::default(), samples: 0, samples_to_tick: 0 }
    }

    /// Goes on with another engine, as after a change of sample rate.
    pub fn replace_engine(&mut self, engine: LiveEngine) {
        self.engine = engine;
        self.reset();
    }

    /// Starts the analysis afresh. Sounding notes end at the start of the next block.
    pub fn reset(&mut self) {
        self.engine.reset();
        self.player.reset();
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
        self.engine.begin_block(playhead, setup);
        let (length, mut strike, mut start) = (left.len().min(right.len()), midi.next_strike(), 0);
        // The block is cut at each tick and each strike, so that neither depends on its length.
        while start < length {
            while let Some(due) = strike.take_if(|strike| strike.offset <= start) {
                self.engine.strike(due.key, due.velocity);
                strike = midi.next_strike();
            }
            let settings = self.midi_settings(setup);
            let is_sending = self.engine.is_listening() && !self.engine.desk().is_muted();
            if !is_sending {
                self.player.hush();
            }
            if self.samples_to_tick == 0 {
                self.samples_to_tick = (self.engine.sample_rate_hz() / MidiPlayer::TICK_RATE_HZ) as usize;
                if is_sending {
                    self.player.tick(&settings, |message| midi.send(start, message));
                }
            }
            let end =
                length.min(start + self.samples_to_tick).min(strike.map_or(length, |strike| strike.offset));
            self.listen([&left[start..end], &right[start..end]], is_sending.then_some(&settings));
            let first_sample = self.samples;
            self.samples += (end - start) as u64;
            self.player.play_until(self.samples, &settings, |due, message| {
                midi.send(start + due.saturating_sub(first_sample) as usize, message)
            });
            self.samples_to_tick -= end - start;
            start = end;
        }
    }

    fn midi_settings(&self, setup: &Setup) -> MidiSettings {
        let desk = self.engine.desk();
        MidiSettings {
            sample_rate_hz: self.engine.sample_rate_hz(),
            channel: setup.midi_channel,
            switches: setup.midi_outputs,
            timing: desk.notes_timing(),
            clock_timing: desk.clock_timing(),
            is_holding: desk.is_holding(),
        }
    }

    /// While it is `sending`, hands the events to the player, on the processor's own clock.
    fn listen(&mut self, channels: [&[f32]; 2], sending: Option<&MidiSettings>) {
        self.engine.listen(&channels, |event, delay| {
            if let Some(settings) = sending {
                let played_s = (self.samples + delay) as f64 / f64::from(settings.sample_rate_hz);
                self.player.hear(&event.shifted(played_s - due_s(&event)), settings);
            }
        });
    }
}
