//! Where each bar lies in its phrase.

use crate::event::{Beat, Phrase};
use crate::settings::Settings;

/// Counts bars from the start of the section.
#[derive(Default)]
pub(crate) struct PhraseCounter {
    /// The last bar line: a downbeat, or the start of the section where that is later.
    line_s: f64,
    /// From the start of the section to that line.
    bars: u32,
    bar_s: f64,
    /// How long this material lasted when it was last played.
    expected_s: Option<f64>,
}

impl PhraseCounter {
    /// A section began at `time_s`, which may be some bars ago.
    pub fn restart(&mut self, time_s: f64) {
        self.line_s = self.line_s.max(time_s);
        self.bars = self.bars_in(self.line_s - time_s);
        self.expected_s = None;
    }

    pub fn expect(&mut self, length_s: Option<f64>) {
        self.expected_s = length_s;
    }

    /// Takes a beat. Returns the position of the bar that it begins, if it begins one.
    pub fn push(&mut self, beat: &Beat, settings: &Settings) -> Option<Phrase> {
        if beat.bar_position != 1 {
            return None;
        }
        self.bar_s = 60.0 * f64::from(beat.beats_per_bar) / f64::from(beat.bpm);
        // Counting by time carries on through missed downbeats, and ones that the tracker moved.
        self.bars = self.bars.saturating_add(self.bars_in(beat.time - self.line_s));
        self.line_s = beat.time;

        let usual =
            1 << (f64::from(settings.section_length_s) / self.bar_s).log2().round().clamp(1.0, 6.0) as u32;
        // An odd length is more likely a missed boundary than a form.
        let known = self
            .expected_s
            .map(|length_s| self.bars_in(length_s))
            .filter(|bars| bars % 2 == 0 && *bars <= 4 * usual);
        let (bar, length) = match known {
            Some(known) if self.bars < known => (self.bars, known),
            _ => ((self.bars - known.unwrap_or(0)) % usual, usual),
        };
        Some(Phrase {
            time: beat.time,
            detected_at: beat.detected_at,
            bar: bar as u16 + 1,
            bars_left: (length - bar) as u16,
        })
    }

    fn bars_in(&self, duration_s: f64) -> u32 {
        if self.bar_s > 0.0 { (duration_s / self.bar_s).round() as u32 } else { 0 }
    }
}
