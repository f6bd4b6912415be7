//! Gives MIDI notes a sound that only the engine hears, so that beats and sections follow a kit.

use std::f32::consts::TAU;

const CHUNK: usize = 128;
/// A drum falls silent under this level, long before that would become denormal and slow.
const TINY: f32 = 1e-20;

/// One drum: a sine and noise under one decay.
#[derive(Clone, Copy)]
struct Drum {
    level: f32,
    decay: f32,
    phase: f32,
    step: f32,
    noise: f32,
}

/// A kick, a snare and a cymbal. Keys are those of General MIDI; all other keys play the snare's
/// skin at their own pitch.
pub(super) struct DrumKit {
    drums: [Drum; 3],
    sample_rate_hz: f32,
    random: u32,
}

impl DrumKit {
    pub fn new(sample_rate_hz: u32) -> Self {
        let silent = Drum { level: 0.0, decay: 0.0, phase: 0.0, step: 0.0, noise: 0.0 };
        Self { drums: [silent; 3], sample_rate_hz: sample_rate_hz as f32, random: 1 }
    }

    pub fn strike(&mut self, key: u8, velocity: f32) {
        let (drum, level, frequency_hz, noise, decay_s) = match key {
            35 | 36 => (0, 0.5, 60.0, 0.03, 0.08),
            37..=40 => (1, 0.25, 190.0, 0.6, 0.05),
            42 | 44 | 46 | 51 | 53 | 59 => (2, 0.08, 3_500.0, 0.95, 0.02),
            49 | 52 | 55 | 57 => (2, 0.12, 3_500.0, 0.95, 0.3),
            _ => (1, 0.25, 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2(), 0.05, 0.1),
        };
        self.drums[drum] = Drum {
            level: level * velocity,
            decay: (-1.0 / (decay_s * self.sample_rate_hz)).exp(),
            phase: 0.0,
            step: frequency_hz / self.sample_rate_hz,
            noise,
        };
    }

    /// Hands `length` samples to `hear`, in chunks.
    pub fn play(&mut self, length: usize, mut hear: impl FnMut(&[f32])) {
        let mut chunk = [0.0; CHUNK];
        for start in (0..length).step_by(CHUNK) {
            let chunk = &mut chunk[..CHUNK.min(length - start)];
            chunk.fill_with(|| self.next_sample());
            hear(chunk);
        }
    }

    fn next_sample(&mut self) -> f32 {
        // A linear congruential generator, with the constants of Numerical Recipes.
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let noise = self.random as i32 as f32 / i32::MAX as f32;
        let sound = |drum: &mut Drum| {
            drum.level = if drum.level * drum.decay < TINY { 0.0 } else { drum.level * drum.decay };
            drum.phase = (drum.phase + drum.step).fract();
            drum.level * (drum.noise * noise + (1.0 - drum.noise) * (TAU * drum.phase).sin())
        };
        self.drums.iter_mut().filter(|drum| drum.level > 0.0).map(sound).sum()
    }
}
