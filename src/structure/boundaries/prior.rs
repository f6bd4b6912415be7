//! What is expected of sections, apart from how the music sounds just now.
//!
//! The constants here and the thresholds were chosen on the corpus's `sections`, `songs` and `drops`.

use crate::settings::{Method, Settings};
use crate::structure::features::BAR_BEATS;

/// A change this close before a silence is the music ending.
pub(crate) const ENDING_S: f64 = 3.0;
/// Eight bars of four.
const PHRASE_BEATS: usize = 32;

/// How many frames on either side of a boundary may belong to the other: Jensen's lie some seconds off.
pub(crate) fn margin_beats(method: Method) -> usize {
    match method {
        Method::Fused => 0,
        Method::Rhythm => 6,
    }
}

/// The settings' share in the log odds of a boundary: 0 at their defaults.
pub(crate) fn bias(settings: &Settings) -> f32 {
    /// Either end of the sensitivity multiplies or divides the odds by 12.
    const SENSITIVITY_SPAN: f32 = 5.0;
    let default = Settings::default();
    SENSITIVITY_SPAN * (settings.section_sensitivity - default.section_sensitivity)
        + (default.section_length_s / settings.section_length_s).ln()
}

/// The log odds that a section loses by being short. Under a fifth of the typical length it loses all.
pub(crate) fn duration_prior(length_s: f64, settings: &Settings) -> f32 {
    const SHORTEST: f32 = 0.2;
    const LONG_ENOUGH: f32 = 0.6;
    const PENALTY: f32 = 2.5;
    let share = length_s as f32 / settings.section_length_s;
    if share < SHORTEST { f32::NEG_INFINITY } else { PENALTY * (share / LONG_ENOUGH - 1.0).min(0.0) }
}

/// The log odds lost in the first three bars, where even a loop's own chords are all new.
pub(crate) fn warm_up_prior(position: usize) -> f32 {
    const PENALTY: f32 = 2.5;
    let share_heard = position as f32 / (3 * BAR_BEATS) as f32;
    PENALTY * (share_heard - 1.0).min(0.0)
}

/// The log odds that a section gains by lasting whole bars, and most by lasting 8 or 16.
pub(crate) fn bar_count_prior(frames: usize) -> f32 {
    match frames {
        32 | 64 => 0.8,
        16 => 0.5,
        _ if frames.is_multiple_of(2 * BAR_BEATS) => 0.0,
        _ if frames.is_multiple_of(BAR_BEATS) => -0.15,
        _ => -0.5,
    }
}

/// Where in the cycle of eight bars the music has been changing. It needs no downbeat.
#[derive(Default)]
pub(crate) struct PhraseMemory {
    change: [f32; PHRASE_BEATS],
}

impl PhraseMemory {
    /// Each cycle counts half as much as the next.
    const DECAY: f32 = 0.5;
    /// Less change than this says nothing of the cycle.
    const FLOOR: f32 = 0.05;
    const WEIGHT: f32 = 1.0;

    pub fn note(&mut self, frame: usize, probability: f32) {
        let change = &mut self.change[frame % PHRASE_BEATS];
        *change = Self::DECAY * *change + probability;
    }

    /// How a frame's place in the cycle compares with the same beat of the other bars.
    pub fn log_odds(&self, frame: usize) -> f32 {
        let same_beat: f32 = self.change.iter().skip(frame % BAR_BEATS).step_by(BAR_BEATS).sum();
        let usual = same_beat / (PHRASE_BEATS / BAR_BEATS) as f32;
        Self::WEIGHT * ((self.change[frame % PHRASE_BEATS] + Self::FLOOR) / (usual + Self::FLOOR)).ln()
    }
}
