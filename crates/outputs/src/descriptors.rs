//! The continuous values that leave as MIDI controllers and OSC, each from 0 to 1.

use rhythmoscope::segments::anisochrony;
use rhythmoscope::{Event, Phrase, Recurrence};

/// Anisochrony is the mean over about this many pairs of intervals.
const ANISOCHRONY_PAIRS: f32 = 8.0;
/// A longer interval is a rest, and no part of a rhythm.
const LONGEST_INTERVAL_S: f64 = 2.0;
/// A mean that decays counts as zero under this, long before it would become denormal and slow.
const TINY: f32 = 1e-20;

/// A continuous description of the music. The order fixes the controller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descriptor {
    /// How much the rhythm repeats.
    Crest,
    /// How fast the rhythm changes.
    Flux,
    /// How well it fits a grid.
    Gridness,
    /// How much the music has just changed.
    Novelty,
    /// How uneven successive intervals are.
    Anisochrony,
    /// How intense it is.
    Energy,
    /// How far the phrase has come.
    PhraseProgress,
}

impl Descriptor {
    /// Every descriptor, in order.
    pub const ALL: [Self; 7] = [
        Self::Crest,
        Self::Flux,
        Self::Gridness,
        Self::Novelty,
        Self::Anisochrony,
        Self::Energy,
        Self::PhraseProgress,
    ];

    /// Its name in OSC and settings.
    pub fn name(self) -> &'static str {
        ["crest", "flux", "gridness", "novelty", "anisochrony", "energy", "phrase_progress"][self as usize]
    }
}

/// Follows the events and keeps each descriptor's latest value. Never allocates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Descriptors {
    values: [f32; Descriptor::ALL.len()],
    /// The times of the last two onsets, the later one last.
    onsets_s: [Option<f64>; 2],
    phrase: Option<Phrase>,
}

impl Descriptors {
    /// The latest value.
    pub fn get(&self, descriptor: Descriptor) -> f32 {
        self.values[descriptor as usize]
    }

    /// Takes an event.
    pub fn update(&mut self, event: &Event) {
        match *event {
            Event::Recurrence(recurrence) => {
                self.set(Descriptor::Crest, recurrence.crest / Recurrence::FULL_CREST);
                self.set(Descriptor::Flux, recurrence.flux / Recurrence::FULL_FLUX);
                self.set(Descriptor::Gridness, recurrence.gridness);
            }
            Event::Novelty(novelty) => self.set(Descriptor::Novelty, novelty.value),
            Event::Energy(energy) => self.set(Descriptor::Energy, energy.value),
            Event::Onset(onset) => self.add_onset(onset.time),
            Event::Phrase(phrase) => {
                self.phrase = Some(phrase);
                self.set_progress(0.0);
            }
            // A downbeat's progress comes with its phrase event.
            Event::Beat(beat) if beat.bar_position > 1 => {
                self.set_progress(f32::from(beat.bar_position - 1) / f32::from(beat.beats_per_bar.max(1)));
            }
            _ => {}
        }
    }

    fn add_onset(&mut self, time_s: f64) {
        if let [Some(first_s), Some(second_s)] = self.onsets_s {
            let intervals_s = [second_s - first_s, time_s - second_s];
            if intervals_s.iter().all(|&interval_s| interval_s > 0.0 && interval_s <= LONGEST_INTERVAL_S) {
                let mean = self.get(Descriptor::Anisochrony);
                self.set(
                    Descriptor::Anisochrony,
                    mean + (anisochrony(&intervals_s) as f32 - mean) / ANISOCHRONY_PAIRS,
                );
            }
        }
        self.onsets_s = [self.onsets_s[1], Some(time_s)];
    }

    fn set_progress(&mut self, share_of_bar: f32) {
        if let Some(phrase) = self.phrase {
            let bars_done = f32::from(phrase.bar.saturating_sub(1));
            self.set(
                Descriptor::PhraseProgress,
                (bars_done + share_of_bar) / (bars_done + f32::from(phrase.bars_left.max(1))),
            );
        }
    }

    fn set(&mut self, descriptor: Descriptor, value: f32) {
        self.values[descriptor as usize] = if value < TINY { 0.0 } else { value.min(1.0) };
    }
}
