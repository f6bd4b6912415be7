//! What is expected of sections, apart from how the music sounds at the moment.
//!
//! The constants here and the thresholds were chosen on the section and drop corpora.

use crate::settings::Settings;

/// Eight bars of four.
const PHRASE_STEPS: usize = 32;
const BAR_STEPS: usize = 4;

/// The settings' share in the log odds of a boundary: 0 at their defaults.
pub(super) fn bias(settings: &Settings) -> f32 {
    /// Either end of the sensitivity multiplies or divides the odds by 12.
    const SENSITIVITY_SPAN: f32 = 5.0;
    let default = Settings::default();
    SENSITIVITY_SPAN * (settings.section_sensitivity - default.section_sensitivity)
        + (default.section_length_s / settings.section_length_s).ln()
}

/// The log odds that a section loses by being short. Under a fifth of the typical length it loses all.
pub(super) fn brevity(length_s: f64, settings: &Settings) -> f32 {
    const SHORTEST: f32 = 0.2;
    const LONG_ENOUGH: f32 = 0.6;
    const PENALTY: f32 = 2.5;
    let share = length_s as f32 / settings.section_length_s;
    if share < SHORTEST { f32::NEG_INFINITY } else { PENALTY * (share / LONG_ENOUGH - 1.0).min(0.0) }
}

/// The log odds lost in the first three bars, where even a loop's own chords are all new.
pub(super) fn inexperience(position: usize) -> f32 {
    const PENALTY: f32 = 2.5;
    PENALTY * (position as f32 / (3 * BAR_STEPS) as f32 - 1.0).min(0.0)
}

/// The log odds that a section gains by lasting whole bars, and most by lasting 8 or 16.
pub(super) fn squareness(steps: usize) -> f32 {
    match steps {
        32 | 64 => 0.8,
        16 => 0.5,
        _ if steps.is_multiple_of(2 * BAR_STEPS) => 0.0,
        _ if steps.is_multiple_of(BAR_STEPS) => -0.15,
        _ => -0.5,
    }
}

/// Where in the cycle of eight bars the music has been changing. It needs no downbeat.
#[derive(Default)]
pub(super) struct PhraseMemory {
    change: [f32; PHRASE_STEPS],
}

impl PhraseMemory {
    /// Each cycle counts half as much as the next.
    const DECAY: f32 = 0.5;
    /// Less change than this says nothing of the cycle.
    const FLOOR: f32 = 0.05;
    const WEIGHT: f32 = 1.0;

    pub fn note(&mut self, step: usize, probability: f32) {
        let change = &mut self.change[step % PHRASE_STEPS];
        *change = Self::DECAY * *change + probability;
    }

    /// How a step's place in the cycle compares with the same beat of the other bars.
    pub fn log_odds(&self, step: usize) -> f32 {
        let same_beat: f32 = self.change.iter().skip(step % BAR_STEPS).step_by(BAR_STEPS).sum();
        let usual = same_beat / (PHRASE_STEPS / BAR_STEPS) as f32;
        Self::WEIGHT * ((self.change[step % PHRASE_STEPS] + Self::FLOOR) / (usual + Self::FLOOR)).ln()
    }
}
