//! Events to notes, each at its sample and each with its end.

use super::{MidiMessage, NOTE_OFF, NOTE_ON, message, seven_bits};
use crate::{MidiOutput, Setup};
use rhythmoscope::Event;

/// Shorter than the shortest gap between onsets.
const NOTE_LENGTH_S: f64 = 0.04;

#[derive(Clone, Copy)]
struct Timed {
    /// On the processor's sample clock.
    due: u64,
    message: MidiMessage,
}

/// What one output has yet to send.
#[derive(Clone, Copy, Default)]
struct Voice {
    /// The end of the note that is sounding.
    end: Option<Timed>,
    /// Two notes can wait: one that fell between blocks, and one found in the next hop.
    starts: [Option<Timed>; 2],
}

impl Voice {
    /// The next message. A sounding note is ended before its key is struck again.
    fn next(&self) -> Option<Timed> {
        match (self.end, self.starts[0]) {
            (Some(end), Some(start)) => Some(Timed { due: end.due.min(start.due), ..end }),
            (end, start) => end.or(start),
        }
    }
}

/// Schedules the notes. Never allocates.
#[derive(Default)]
pub(crate) struct Notes {
    voices: [Voice; MidiOutput::ALL.len()],
}

impl Notes {
    /// Schedules an event's notes, where they are switched on.
    pub fn hear(&mut self, event: &Event, due: u64, setup: &Setup) {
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
                && setup.sends(output)
                && let Some(slot) = voice.starts.iter_mut().find(|slot| slot.is_none())
            {
                // A velocity of 0 would be the end of a note.
                let message =
                    message(NOTE_ON, setup.midi_channel, output.number(), seven_bits(strength).max(1));
                *slot = Some(Timed { due, message });
            }
        }
    }

    /// Ends every sounding note at once, and drops those that have not begun.
    pub fn release_all(&mut self) {
        for voice in &mut self.voices {
            *voice = Voice { end: voice.end.map(|end| Timed { due: 0, ..end }), ..Voice::default() };
        }
    }

    /// Sends, in order, what is due before `end`. `send` gets the due time and says whether it went.
    pub fn play_until(
        &mut self,
        end: u64,
        sample_rate_hz: u32,
        mut send: impl FnMut(u64, MidiMessage) -> bool,
    ) {
        loop {
            let waiting = self
                .voices
                .iter_mut()
                .filter_map(|voice| Some((voice.next().filter(|next| next.due < end)?, voice)));
            let Some((Timed { due, message }, voice)) = waiting.min_by_key(|(next, _)| next.due) else {
                return;
            };
            let went = send(due, message);
            if voice.end.is_none() {
                let [status, key, _] = message;
                let due = due + (NOTE_LENGTH_S * f64::from(sample_rate_hz)) as u64;
                voice.end = went.then_some(Timed { due, message: [status - NOTE_ON + NOTE_OFF, key, 0] });
                voice.starts = [voice.starts[1], None];
            } else if went {
                voice.end = None;
            } else {
                // The host's buffer is full. The note is ended in the next block.
                return;
            }
        }
    }
}
