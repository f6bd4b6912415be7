//! Peaks of the magnitude over scale, linked through time into a skeleton. Smith §2.2 and §3.3.1.

use super::impulses::Impulses;
use super::scales::{OMEGA_0, SAMPLE_RATE_HZ, SHORTEST_RHYTHM_S, Scales, VOICES_PER_OCTAVE};
use super::transform::Transform;
use crate::dsp::median;
use serde::Serialize;
use std::ops::Range;

/// The least magnitude of a peak, as a share of the greatest at that time.
const LEAST_SHARE: f32 = 0.01;
/// The least magnitude of a peak outright. In a long rest, all that is left is rounding error.
const LEAST_MAGNITUDE: f32 = 1e-5;
/// Shorter ridges are dropped.
const LEAST_SAMPLES: usize = 4;
/// The factor 1/√a puts a steady pulse's peak at a scale this much above its period: where the
/// derivative of √a · exp(−(aω − ω₀)²/2) is 0, to fourth order in 1/ω₀.
const PEAK_BIAS: f64 = 1.0 + (0.5 - 0.25 / (OMEGA_0 * OMEGA_0)) / (OMEGA_0 * OMEGA_0);
/// Columns turned at once from the transform's order to ours; together they fit the cache.
const TILE_SAMPLES: usize = 32;

/// One level of a rhythm, followed through time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ridge {
    /// Its name: its rank by duration times magnitude, from 1.
    pub number: usize,
    /// When it begins, in seconds.
    pub start: f64,
    /// When it ends, in seconds.
    pub end: f64,
    /// Its median period, in seconds.
    pub period: f64,
    /// Its mean magnitude, where 1 is the greatest at each time among periods of 0.1 s and more.
    pub magnitude: f32,
    #[serde(skip)]
    first_sample: usize,
    #[serde(skip)]
    periods_s: Vec<f32>,
}

impl Ridge {
    /// Its period at each sample from `start` to `end`.
    pub fn periods_s(&self) -> &[f32] {
        &self.periods_s
    }

    /// Its period at a time, if it is there then.
    pub fn period_at(&self, time_s: f64) -> Option<f64> {
        let index = ((time_s - self.start) * SAMPLE_RATE_HZ).round();
        self.periods_s.get(index as usize).filter(|_| index >= 0.0).map(|&period_s| f64::from(period_s))
    }

    pub(super) fn samples(&self) -> Range<usize> {
        self.first_sample..self.first_sample + self.periods_s.len()
    }

    /// The sum of its magnitude over its samples.
    pub(super) fn weight(&self) -> f32 {
        self.magnitude * self.periods_s.len() as f32
    }
}

/// All ridges of the window, in order of their numbers. `watch` is told the share done.
pub fn skeleton(impulses: &Impulses, scales: &Scales, mut watch: impl FnMut(f32)) -> Vec<Ridge> {
    let voices = scales.count();
    let periods_s = (0..voices).map(|voice| (scales.period_s(voice) / PEAK_BIAS) as f32).collect();
    let mut linker =
        Linker { impulses, periods_s, sample: 0, open: Vec::new(), spare: Vec::new(), done: Vec::new() };
    let mut tile = vec![0.0; TILE_SAMPLES * voices];
    let signal = |first, buffer: &mut _| impulses.add_to(first, buffer);
    let first_rhythmic = scales.voice(SHORTEST_RHYTHM_S);
    Transform::in_blocks(&signal, 0..impulses.samples as isize, scales, |_, block| {
        for first in (0..block.samples()).step_by(TILE_SAMPLES) {
            for voice in 0..voices {
                for (column, coefficient) in tile.chunks_exact_mut(voices).zip(&block.voice(voice)[first..]) {
                    column[voice] = coefficient.norm_sqr();
                }
            }
            for energies in tile.chunks_exact(voices).take(block.samples() - first) {
                linker.push(peaks(energies, first_rhythmic));
            }
        }
        watch(linker.sample as f32 / impulses.samples as f32);
    });
    linker.push(std::iter::empty());

    let mut ridges = linker.done;
    ridges.sort_by(|a, b| b.weight().total_cmp(&a.weight()));
    for (index, ridge) in ridges.iter_mut().enumerate() {
        ridge.number = index + 1;
    }
    ridges
}

struct RidgePeak {
    voice: usize,
    /// The scale of the true peak over that of `voice`.
    stretch: f32,
    magnitude: f32,
}

/// Equation 6, on the squared magnitudes of one time.
fn peaks(energies: &[f32], first_rhythmic: usize) -> impl Iterator<Item = RidgePeak> {
    let greatest = energies[first_rhythmic..].iter().copied().fold(LEAST_MAGNITUDE.powi(2), f32::max);
    let least = (LEAST_SHARE.powi(2) * greatest).max(LEAST_MAGNITUDE.powi(2));
    (energies.array_windows().enumerate())
        .filter(move |(_, [before, peak, after])| (peak > before) & (peak >= after) & (*peak > least))
        .map(move |(index, &[before, peak, after])| RidgePeak {
            voice: index + 1,
            stretch: stretch(before, peak, after),
            magnitude: (peak / greatest).sqrt(),
        })
}

/// A steady pulse's energy is a bell curve over scale, so its logarithm is a parabola, whose
/// slope passes through 0 on the line between the slopes on either side of the peak.
fn stretch(before: f32, peak: f32, after: f32) -> f32 {
    const TINY: f32 = 1e-20;
    let ratio = (1.0 / VOICES_PER_OCTAVE as f32).exp2();
    let (below, above) = (1.0 - 1.0 / ratio, ratio - 1.0);
    let slope = |side: f32, distance: f32| (peak / (side + TINY)).ln() / distance;
    let (rise, fall) = (slope(before, below), slope(after, above));
    let (where_it_rises, on_to_where_it_falls) = (1.0 - below / 2.0, (below + above) / 2.0);
    where_it_rises + on_to_where_it_falls * rise / (rise + fall + TINY)
}

/// A ridge that reaches the newest column.
#[derive(Default)]
struct GrowingRidge {
    voice: usize,
    magnitude_sum: f64,
    periods_s: Vec<f32>,
}

/// The algorithm of Smith's figure 3, with a tolerance of one voice.
struct Linker<'a> {
    impulses: &'a Impulses,
    /// The period of a pulse that peaks on each voice.
    periods_s: Vec<f32>,
    /// The number of columns so far.
    sample: usize,
    /// In order of voice.
    open: Vec<GrowingRidge>,
    spare: Vec<GrowingRidge>,
    done: Vec<Ridge>,
}

impl Linker<'_> {
    /// Takes the next column's peaks, in order of voice.
    fn push(&mut self, peaks: impl Iterator<Item = RidgePeak>) {
        let mut before = std::mem::replace(&mut self.open, std::mem::take(&mut self.spare));
        let mut waiting = before.drain(..).peekable();
        for peak in peaks {
            while let Some(passed) = waiting.next_if(|ridge| ridge.voice + 1 < peak.voice) {
                self.close(passed);
            }
            let mut ridge = waiting.next_if(|ridge| ridge.voice <= peak.voice + 1).unwrap_or_default();
            ridge.voice = peak.voice;
            ridge.magnitude_sum += f64::from(peak.magnitude);
            ridge.periods_s.push(self.periods_s[peak.voice] * peak.stretch);
            self.open.push(ridge);
        }
        waiting.for_each(|passed| self.close(passed));
        self.spare = before;
        self.sample += 1;
    }

    fn close(&mut self, GrowingRidge { magnitude_sum, mut periods_s, .. }: GrowingRidge) {
        let length = periods_s.len();
        if length < LEAST_SAMPLES {
            return;
        }
        periods_s.shrink_to_fit();
        let first_sample = self.sample - length;
        self.done.push(Ridge {
            number: 0,
            start: self.impulses.time_s(first_sample as f64),
            end: self.impulses.time_s((self.sample - 1) as f64),
            period: median(periods_s.iter().copied().map(f64::from)),
            magnitude: (magnitude_sum / length as f64) as f32,
            first_sample,
            periods_s,
        });
    }
}
