//! The instruments. Each is a function of time in seconds, so the sample rate does not change it.

use std::f64::consts::TAU;

/// An instrument and, where it has one, its MIDI pitch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Voice {
    /// A falling sine with a click.
    Kick,
    /// A tone under a burst of noise.
    Snare,
    /// A short burst of high noise.
    Hat,
    /// A long burst of high noise.
    Crash,
    /// A plucked low note.
    Bass(u8),
    /// A plucked bright note.
    Pluck(u8),
    /// A note that fades in and holds.
    Pad(u8),
}

/// Nothing sounds above this, so 22.05 kHz carries all of it.
const TOP_HZ: f64 = 10_000.0;
const RELEASE_S: f64 = 0.03;

impl Voice {
    /// One note at full velocity. Drums ignore `held_s`.
    pub(crate) fn render(self, held_s: f64, sample_rate_hz: u32) -> Vec<f32> {
        let rate_hz = f64::from(sample_rate_hz);
        let sample = |length_s: f64, sound: &dyn Fn(f64) -> f64| {
            (0..(length_s * rate_hz) as usize)
                .map(|index| index as f64 / rate_hz)
                .map(|t| (sound(t) * ((length_s - t) / RELEASE_S).min(1.0)) as f32)
                .collect()
        };
        let decay = |t: f64, time_constant_s: f64| (-t / time_constant_s).exp();
        match self {
            Self::Kick => {
                let click = Partials::noise(1_000.0, 5_000.0, 24, rate_hz);
                sample(0.3, &|t| {
                    let phase = TAU * (50.0 * t + 2.5 * (1.0 - decay(t, 0.025)));
                    0.42 * phase.sin() * decay(t, 0.08) + 0.06 * click.at(t) * decay(t, 0.004)
                })
            }
            Self::Snare => {
                let wires = Partials::noise(700.0, 8_000.0, 96, rate_hz);
                sample(0.22, &|t| (0.12 * (TAU * 190.0 * t).sin() + 0.09 * wires.at(t)) * decay(t, 0.045))
            }
            Self::Hat => {
                let metal = Partials::noise(3_000.0, TOP_HZ, 64, rate_hz);
                sample(0.09, &|t| 0.06 * metal.at(t) * decay(t, 0.016))
            }
            Self::Crash => {
                let metal = Partials::noise(2_000.0, TOP_HZ, 96, rate_hz);
                sample(1.4, &|t| 0.04 * metal.at(t) * decay(t, 0.35))
            }
            Self::Bass(pitch) => {
                let tone = Partials::harmonics(pitch, 8, 1.3, rate_hz);
                sample(held_s, &|t| 0.17 * tone.at(t) * (t / 0.003).min(1.0) * decay(t, 0.3))
            }
            Self::Pluck(pitch) => {
                let tone = Partials::harmonics(pitch, 8, 1.0, rate_hz);
                sample(0.25, &|t| 0.06 * tone.at(t) * (t / 0.002).min(1.0) * decay(t, 0.07))
            }
            Self::Pad(pitch) => {
                let tone = Partials::harmonics(pitch, 4, 1.5, rate_hz);
                sample(held_s + RELEASE_S, &|t| 0.028 * tone.at(t) * (t / 0.08).min(1.0))
            }
        }
    }
}

struct Partial {
    frequency_hz: f64,
    amplitude: f64,
    phase: f64,
}

struct Partials(Vec<Partial>);

impl Partials {
    /// Random sines of unit total power stand in for noise, which would differ between rates.
    fn noise(low_hz: f64, high_hz: f64, count: usize, rate_hz: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(low_hz as u64);
        let partials = (0..count).map(|_| Partial {
            frequency_hz: low_hz + (high_hz - low_hz) * random.f64(),
            amplitude: (2.0 / count as f64).sqrt(),
            phase: TAU * random.f64(),
        });
        Self::below_nyquist(partials, rate_hz)
    }

    fn harmonics(pitch: u8, count: u32, rolloff: f64, rate_hz: f64) -> Self {
        let fundamental_hz = 440.0 * ((f64::from(pitch) - 69.0) / 12.0).exp2();
        let partials = (1..=count).map(f64::from).map(|harmonic| Partial {
            frequency_hz: fundamental_hz * harmonic,
            amplitude: harmonic.powf(-rolloff),
            phase: 0.0,
        });
        Self::below_nyquist(partials, rate_hz)
    }

    fn below_nyquist(partials: impl Iterator<Item = Partial>, rate_hz: f64) -> Self {
        Self(partials.filter(|partial| partial.frequency_hz < TOP_HZ.min(0.48 * rate_hz)).collect())
    }

    fn at(&self, t: f64) -> f64 {
        self.0.iter().map(|p| p.amplitude * (TAU * p.frequency_hz * t + p.phase).sin()).sum()
    }
}
