//! How intense the music is, whatever the input's gain.

use crate::dsp::{flush_tiny, mean};
use crate::spectrum::pooling::{BANDS, FLUX, Loudness, OVERALL, POOLED_S};

/// The time constant of each of the meter's two smoothers, which together even out a beat.
const SMOOTHING_S: f32 = 0.3;
/// The reference falls by 3 dB a minute.
const REFERENCE_DECAY_PER_S: f32 = 0.998;
/// Drive over reference loudness at energies 0 and 1: a lone soft instrument, and a dense, loud drop.
const DRIVE_RANGE: [f32; 2] = [0.3, 0.98];

/// The two measures that energy is made of. Both grow with the input's gain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Intensity {
    /// High where the spectrum is full and much is struck.
    pub drive: f32,
    pub loudness: f32,
}

impl Intensity {
    pub fn of(sound: &Loudness) -> Self {
        Self { drive: mean(&sound[BANDS]) + mean(&sound[FLUX]), loudness: sound[OVERALL] }
    }
}

/// From 0 to 1. `reference` is the loudness of the loudest passage.
pub(crate) fn energy(drive: f32, reference: f32) -> f32 {
    let [low, high] = DRIVE_RANGE;
    ((drive / reference.max(1e-6) - low) / (high - low)).clamp(0.0, 1.0)
}

/// The live energy. Lags the music by about half a second.
#[derive(Default)]
pub(crate) struct EnergyMeter {
    smoothed: [Intensity; 2],
    reference: f32,
}

impl EnergyMeter {
    pub fn push(&mut self, sound: &Loudness) {
        let share = POOLED_S as f32 / SMOOTHING_S;
        let mut input = Intensity::of(sound);
        for stage in &mut self.smoothed {
            stage.drive = flush_tiny(stage.drive + share * (input.drive - stage.drive));
            stage.loudness = flush_tiny(stage.loudness + share * (input.loudness - stage.loudness));
            input = *stage;
        }
        let decay = 1.0 - (1.0 - REFERENCE_DECAY_PER_S) * POOLED_S as f32;
        self.reference = flush_tiny(self.reference * decay).max(input.loudness);
    }

    /// Forgets the tracks before. The new one has been this loud so far.
    pub fn begin_track(&mut self, loudness: impl Iterator<Item = f32>) {
        self.reference = loudness.fold(self.smoothed[1].loudness, f32::max);
    }

    pub fn reference(&self) -> f32 {
        self.reference
    }

    pub fn energy(&self) -> f32 {
        energy(self.smoothed[1].drive, self.reference)
    }
}
