//! What a user can tune.

use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// How sections are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Rhythm, timbre, energy, harmony and repetition together, on downbeats.
    #[default]
    Fused,
    /// Jensen's method: changes of the rhythmogram alone.
    Rhythm,
}

/// The engine's settings. Start from the default and change fields; all may change while it runs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// How sections are found.
    pub method: Method,
    /// From 0 (only the hardest hits) to 1 (every ghost note).
    pub transient_sensitivity: f32,
    /// From 0 (only the biggest changes) to 1 (every fill).
    pub section_sensitivity: f32,
    /// The typical length of a section, within [`Settings::SECTION_LENGTHS_S`].
    pub section_length_s: f32,
    /// The lowest and the highest tempo, within [`Settings::TEMPI_BPM`]. Music outside is counted at
    /// half or double its tempo. A range of less than an octave is widened to one.
    #[serde(default = "any_tempo", skip_serializing_if = "is_any_tempo")]
    pub bpm_range: [f32; 2],
}

fn is_any_tempo(bpm_range: &[f32; 2]) -> bool {
    *bpm_range == any_tempo()
}

fn any_tempo() -> [f32; 2] {
    Settings::TEMPI_BPM.into_inner().into()
}

impl Settings {
    /// The typical section lengths that can be asked for.
    pub const SECTION_LENGTHS_S: RangeInclusive<f32> = 4.0..=64.0;
    /// The tempi that can be followed.
    pub const TEMPI_BPM: RangeInclusive<f32> = 55.0..=220.0;

    /// Every value within its range, and the default in place of NaN.
    pub(crate) fn clamped(self) -> Self {
        let default = Self::default();
        let clamp = |value: f32, default: f32, range: RangeInclusive<f32>| {
            if value.is_nan() { default } else { value.clamp(*range.start(), *range.end()) }
        };
        let [a, b] = [0, 1].map(|end| clamp(self.bpm_range[end], default.bpm_range[end], Self::TEMPI_BPM));
        Self {
            method: self.method,
            transient_sensitivity: clamp(
                self.transient_sensitivity,
                default.transient_sensitivity,
                0.0..=1.0,
            ),
            section_sensitivity: clamp(self.section_sensitivity, default.section_sensitivity, 0.0..=1.0),
            section_length_s: clamp(self.section_length_s, default.section_length_s, Self::SECTION_LENGTHS_S),
            bpm_range: [a.min(b), a.max(b)],
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Fused,
            transient_sensitivity: 0.5,
            section_sensitivity: 0.5,
            section_length_s: 16.0,
            bpm_range: any_tempo(),
        }
    }
}
