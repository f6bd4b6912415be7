//! All MIDI protocols, merged in order of time.

use super::clock::MidiClock;
use super::protocol::MidiProtocol;
use super::voice_messages::VoiceMessages;
use super::{MidiMessage, MidiSettings};
use rhythmoscope::Event;

/// Plays events on a count of samples. Allocates only when it is made.
pub struct MidiPlayer(Vec<Box<dyn MidiProtocol>>);

impl Default for MidiPlayer {
    /// Of two messages at one sample, that of the earlier protocol goes first.
    fn default() -> Self {
        Self(vec![Box::<MidiClock>::default(), Box::<VoiceMessages>::default()])
    }
}

impl MidiPlayer {
    /// Seven controllers at this rate take a third of a MIDI cable at most.
    pub const TICK_RATE_HZ: u32 = 50;

    /// Takes an event whose times count from sample 0.
    pub fn hear(&mut self, event: &Event, settings: &MidiSettings) {
        self.0.iter_mut().for_each(|protocol| protocol.hear(event, settings));
    }

    /// Has the next messages end the notes and stop the clock.
    pub fn hush(&mut self) {
        self.0.iter_mut().for_each(|protocol| protocol.hush());
    }

    /// The same, and the controllers start from 0.
    pub fn reset(&mut self) {
        self.0.iter_mut().for_each(|protocol| protocol.reset());
    }

    /// Call at [`MidiPlayer::TICK_RATE_HZ`]. `send` says whether a message went.
    pub fn tick(&mut self, settings: &MidiSettings, mut send: impl FnMut(MidiMessage) -> bool) {
        self.0.iter_mut().for_each(|protocol| protocol.tick(settings, &mut send));
    }

    /// Sends what is due before sample `end`. `send` gets the sample of each message, which may have passed.
    pub fn play_until(
        &mut self,
        end: u64,
        settings: &MidiSettings,
        mut send: impl FnMut(u64, MidiMessage) -> bool,
    ) {
        loop {
            let waiting =
                self.0.iter_mut().filter_map(|protocol| Some((protocol.next_due(end, settings)?, protocol)));
            let Some((due, protocol)) = waiting.filter(|(due, _)| *due < end).min_by_key(|(due, _)| *due)
            else {
                return;
            };
            if !protocol.play(settings, &mut |message| send(due, message)) {
                return;
            }
        }
    }
}
