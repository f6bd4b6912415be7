//! Events to notes, each at its sample and each with its end.

use super::port::{MidiMessage, NOTE_ON, message, note_off, seven_bits};
use super::{MidiOutput, MidiSettings};
use rhythmoscope::Event;

/// Shorter than the shortest gap between onsets.
const NOTE_LENGTH_S: f64 = 0.04;

#[derive(Clone, Copy)]
pub(super) struct TimedMessage {
    /// Its sample.
    pub due: u64,
    message: MidiMessage,
}

/// What one output has yet to send.
#[derive(Clone, Copy, Default)]
pub(super) struct NoteVoice {
    /// The end of the note that is sounding.
    end: Option<TimedMessage>,
    /// Two notes can wait: one that fell between blocks, and one found in the next hop.
    starts: [Option<TimedMessage>; 2],
}

impl NoteVoice {
    /// The next message. A sounding note is ended before its key is struck again.
    fn next(&self) -> Option<TimedMessage> {
        match (self.end, self.starts[0]) {
            (Some(end), Some(start)) => Some(TimedMessage { due: end.due.min(start.due), ..end }),
            (end, start) => end.or(start),
        }
    }
}

/// Schedules the notes. Never allocates.
#[derive(Default)]
pub(super) struct Notes {
    voices: [NoteVoice; MidiOutput::ALL.len()],
}

impl Notes {
    /// Schedules an event's notes, where they are switched on.
    pub fn hear(&mut self, event: &Event, due: u64, settings: &MidiSettings) {
        let (outputs, strength) = match *event {
            Event::Onset(onset) => ([Some(MidiOutput::Onset), None], onset.strength),
            Event::Beat(beat) => (
                [Some(MidiOutput::Beat), (beat.bar_position == 1).then_some(MidiOutput::Downbeat)],
                beat.confidence,
            ),
            Event::Alert(alert) => ([Some(MidiOutput::Alert(alert.kind)), None], alert.strength),
            Event::Warning(warning) => ([Some(MidiOutput::Warning), None], warning.strength),
            _ => return,
        };
        for (output, voice) in MidiOutput::ALL.into_iter().zip(&mut self.voices) {
            if outputs.contains(&Some(output))
                && output.is_on(settings.switches)
                && let Some(slot) = voice.starts.iter_mut().find(|slot| slot.is_none())
            {
                // A velocity of 0 would be the end of a note.
                let message =
                    message(NOTE_ON, settings.channel, output.number(), seven_bits(strength).max(1));
                *slot = Some(TimedMessage { due, message });
            }
        }
    }

    /// Ends every sounding note at once, and drops those that have not begun.
    pub fn release_all(&mut self) {
        for voice in &mut self.voices {
            *voice = NoteVoice {
                end: voice.end.map(|end| TimedMessage { due: 0, ..end }),
                ..NoteVoice::default()
            };
        }
    }

    /// The first message that waits, and whose it is.
    pub fn next(&mut self) -> Option<(TimedMessage, &mut NoteVoice)> {
        let waiting = self.voices.iter_mut().filter_map(|voice| Some((voice.next()?, voice)));
        waiting.min_by_key(|(next, _)| next.due)
    }

    /// Sends that. Returns false if the port is too full for a note's end, which must not be lost.
    pub fn play(&mut self, sample_rate_hz: u32, send: impl FnOnce(MidiMessage) -> bool) -> bool {
        let Some((TimedMessage { due, message }, voice)) = self.next() else { return false };
        let went = send(message);
        if voice.end.is_some() {
            voice.end.take_if(|_| went);
            return went;
        }
        let due = due + (NOTE_LENGTH_S * f64::from(sample_rate_hz)) as u64;
        voice.end = went.then_some(TimedMessage { due, message: note_off(message) });
        voice.starts = [voice.starts[1], None];
        true
    }
}
