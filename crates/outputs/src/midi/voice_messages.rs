//! Notes and controllers, which share a channel and an offset.

use super::MidiSettings;
use super::controllers::Controllers;
use super::notes::Notes;
use super::protocol::{MidiProtocol, SendMidi};
use crate::timing::Schedule;
use rhythmoscope::Event;

/// MIDI's "channel voice messages".
#[derive(Default)]
pub(super) struct VoiceMessages {
    schedule: Schedule,
    notes: Notes,
    controllers: Controllers,
}

impl MidiProtocol for VoiceMessages {
    fn hear(&mut self, event: &Event, settings: &MidiSettings) {
        self.schedule.hear(*event, settings.timing);
    }

    fn hush(&mut self) {
        self.schedule.clear();
        self.notes.release_all();
    }

    fn reset(&mut self) {
        self.hush();
        self.controllers = Controllers::default();
    }

    fn tick(&mut self, settings: &MidiSettings, send: SendMidi) {
        self.controllers.tick(settings, send);
    }

    fn next_due(&mut self, end: u64, settings: &MidiSettings) -> Option<u64> {
        let end_s = (end as f64 + 0.5) / f64::from(settings.sample_rate_hz);
        while let Some((due_s, event)) = self.schedule.pop(end_s) {
            self.notes.hear(&event, settings.sample_at(due_s), settings);
            self.controllers.hear(&event);
        }
        self.notes.next().map(|(next, _)| next.due)
    }

    fn play(&mut self, settings: &MidiSettings, send: SendMidi) -> bool {
        self.notes.play(settings.sample_rate_hz, send)
    }
}
