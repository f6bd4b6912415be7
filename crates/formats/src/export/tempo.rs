//! Tempo maps: a beat grid as stretches of steady tempo.

use rhythmoscope::{Beat, GridMarker};
use serde::{Deserialize, Serialize};

/// A tempo that holds from a downbeat until the next [`Tempo`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tempo {
    /// The downbeat.
    pub time_s: f64,
    /// Beats a minute.
    pub bpm: f64,
    /// The length of a bar.
    pub beats_per_bar: u8,
    /// How a beat is written: 2 for a quarter note, 3 for a dotted one, and 1 for an eighth.
    pub beat_eighths: u8,
}

impl Tempo {
    /// With quarter notes for beats.
    pub const fn in_quarters(time_s: f64, bpm: f64, beats_per_bar: u8) -> Self {
        Self { time_s, bpm, beats_per_bar, beat_eighths: 2 }
    }

    /// The time signature, as `[6, 8]`.
    pub fn signature(&self) -> [u8; 2] {
        match self.beat_eighths {
            2 => [self.beats_per_bar, 4],
            eighths => [self.beats_per_bar.saturating_mul(eighths), 8],
        }
    }

    /// The same for a program that takes the upper number for the beats in a bar.
    pub(crate) fn counted_signature(&self) -> [u8; 2] {
        [self.beats_per_bar, if self.beat_eighths == 1 { 8 } else { 4 }]
    }

    /// The length of a beat.
    pub fn beat_s(&self) -> f64 {
        60.0 / self.bpm
    }

    /// The length of a bar.
    pub fn bar_s(&self) -> f64 {
        self.beat_s() * f64::from(self.beats_per_bar)
    }
}

impl From<GridMarker> for Tempo {
    fn from(GridMarker { time, bpm, beats_per_bar, compound, .. }: GridMarker) -> Self {
        let beat_eighths = match (compound, beats_per_bar) {
            (true, _) => 3,
            // A slow 6/8 is counted in eighths.
            (false, 6) => 1,
            _ => 2,
        };
        Self { time_s: time, bpm, beats_per_bar, beat_eighths }
    }
}

/// Few steady stretches that pass through every downbeat among `beats`, which are in order.
pub fn tempo_map(beats: &[Beat]) -> Vec<Tempo> {
    GridMarker::through(beats).into_iter().map(Tempo::from).collect()
}
