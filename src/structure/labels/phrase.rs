//! Where each bar lies in its phrase, and how sure the countdown is.

use crate::dsp::{logit, sigmoid};
use crate::event::{Beat, Phrase};
use crate::settings::Settings;

/// The shortest count that is this likely is the one to show: one that runs out early merely begins again.
const LEAST_CHANCE: f32 = 0.25;
/// While the running count is this likely, no longer one replaces it.
const HOLDING_CHANCE: f32 = 0.12;

/// What a count gains in log odds where it makes the phrase a multiple of eight bars, of four, or neither.
/// Fitted to `songs`.
const LENGTH_LOG_ODDS: [f32; 3] = [0.6, 0.4, -0.5];

/// Counts bars from the start of the section.
#[derive(Default)]
pub(crate) struct PhraseCounter {
    /// The last bar line: a downbeat, or the start of the section where that is later.
    line_s: f64,
    /// From the start of the phrase to that line.
    bars: u32,
    bar_s: f64,
    /// The bars of this phrase, where they are not the usual number.
    length: Option<u32>,
}

impl PhraseCounter {
    /// A section began at `time_s`, which may be some bars ago.
    pub fn restart(&mut self, time_s: f64) {
        self.line_s = self.line_s.max(time_s);
        let bars = self.bars_in(self.line_s - time_s);
        self.length = self.length.filter(|_| bars == self.bars);
        self.bars = bars;
    }

    /// Takes a beat, and the chances that its bar leaves 1, 2, 3… bars, of which the last stands for all
    /// longer waits. `form_chance` is that of the music having sections at all. Returns the position of the
    /// bar that it begins, if it begins one.
    pub fn push(
        &mut self,
        beat: &Beat,
        chances: &[f32],
        form_chance: f32,
        settings: &Settings,
    ) -> Option<Phrase> {
        if beat.bar_position != 1 {
            return None;
        }
        self.bar_s = 60.0 * f64::from(beat.beats_per_bar) / f64::from(beat.bpm);
        // Counting by time carries on through missed downbeats, and ones that the tracker moved.
        self.bars = self.bars.saturating_add(self.bars_in(beat.time - self.line_s));
        self.line_s = beat.time;

        let usual =
            1 << (f64::from(settings.section_length_s) / self.bar_s).log2().round().clamp(1.0, 6.0) as u32;
        if let Some(past) = self.bars.checked_sub(self.length.unwrap_or(usual)) {
            (self.bars, self.length) = (past % usual, None);
        }
        let counted = &chances[..chances.len() - 1];
        let chance = |bars_left: u32| counted.get(bars_left as usize - 1).copied().unwrap_or(0.0);
        let running = self.length.unwrap_or(usual) - self.bars;
        let shortest =
            (1..=counted.len() as u32).find(|&bars_left| form_chance * chance(bars_left) > LEAST_CHANCE);
        let replaces =
            |bars_left: &u32| *bars_left < running || form_chance * chance(running) < HOLDING_CHANCE;
        let bars_left = shortest.filter(replaces).unwrap_or(running);
        if bars_left != running {
            self.length = Some(self.bars + bars_left);
        }
        let [of_eight, of_four, odd] = LENGTH_LOG_ODDS;
        let by_length = match (self.bars + bars_left) % 8 {
            0 => of_eight,
            4 => of_four,
            _ => odd,
        };
        Some(Phrase {
            time: beat.time,
            detected_at: beat.detected_at,
            bar: (self.bars + 1).min(u16::MAX.into()) as u16,
            bars_left: bars_left as u16,
            confidence: form_chance * sigmoid(logit(chance(bars_left)) + by_length),
            known: false,
        })
    }

    fn bars_in(&self, duration_s: f64) -> u32 {
        if self.bar_s > 0.0 { (duration_s / self.bar_s).round() as u32 } else { 0 }
    }
}
