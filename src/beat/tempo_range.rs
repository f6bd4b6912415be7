//! Keeps the tempo in the range that the user asks for.

use super::evidence::Evidence;
use super::tempo::{self, CLASSES, CLASSES_PER_OCTAVE, PER_CLASS, TEMPI};
use crate::dsp::peak_offset;
use crate::settings::Settings;

/// Half the distance between two of the decoders' tempi.
const MARGIN: f32 = 1.012;
/// An exact tempo is known within this ratio, and a decoder follows a beat within this one of its own.
const EXACT: f32 = 1.002;
const REACH: f32 = 1.1;
/// The most that an off-beat can cost, in nats.
const OFF_BEAT_COST: f32 = 2.5;

/// A range of tempi that is an octave wide at least, so that any music has a tempo in it.
#[derive(Clone, Copy)]
pub(super) struct TempoRange {
    asked_bpm: [f32; 2],
    /// The same, an octave wide at least.
    range_bpm: [f32; 2],
    /// Whether each of the decoders' tempi lies in it.
    pub allows: [bool; TEMPI],
}

impl TempoRange {
    pub fn new(asked_bpm: [f32; 2]) -> Self {
        let (slowest, fastest) = Settings::TEMPI_BPM.into_inner();
        let [low, high] = asked_bpm;
        let half_an_octave_under_the_middle = (low * high / 2.0).sqrt();
        let low = low.min(half_an_octave_under_the_middle).clamp(slowest, fastest / 2.0);
        let range_bpm = [low, high.max(2.0 * low)];
        Self { asked_bpm, range_bpm, allows: tempi_in(range_bpm) }
    }

    /// The decoders can keep to a beat that is just outside. If this exact one is, they lose the tempi
    /// near it, and so take its half or double. Returns whether it is.
    pub fn exclude_if_outside(&mut self, period_s: f64) -> bool {
        let ([low, high], bpm) = (self.range_bpm, (60.0 / period_s) as f32);
        let range_bpm = match bpm {
            _ if bpm > high * EXACT => [low, high.min(bpm / REACH)],
            _ if bpm < low / EXACT => [low.max(bpm * REACH), high],
            _ => return false,
        };
        self.allows = tempi_in(range_bpm);
        true
    }

    pub fn set(&mut self, asked_bpm: [f32; 2]) {
        if asked_bpm != self.asked_bpm {
            *self = Self::new(asked_bpm);
        }
    }

    /// Makes what the network says of half or double the tempo speak for that in the range.
    pub fn fold(&self, evidence: &mut Evidence) {
        if self.allows == [true; TEMPI] {
            return;
        }
        let heard = evidence.tempo_scores;
        let allows = |class: usize| self.allows[class * PER_CLASS];
        let octaves = |class: usize| (class % CLASSES_PER_OCTAVE..CLASSES).step_by(CLASSES_PER_OCTAVE);
        for (class, score) in evidence.tempo_scores.iter_mut().enumerate() {
            *score = octaves(class)
                .filter(|&other| !allows(other))
                .map(|other| heard[other])
                .fold(*score, f32::max);
        }
        let best = (0..CLASSES).max_by(|&a, &b| heard[a].total_cmp(&heard[b])).unwrap_or(0);
        let [faster, slower] =
            [best.saturating_sub(1), (best + 1).min(CLASSES - 1)].map(|class| heard[class]);
        let tempo = (best as f32 + peak_offset(faster, heard[best], slower)) * PER_CLASS as f32;
        if !self.allows[(tempo.round() as usize).min(TEMPI - 1)] {
            // The places are those of another tempo. At half of it, the second and fourth are off-beats.
            let [one, two, three, four, ..] = std::mem::take(&mut evidence.place_scores);
            if (best + 1..CLASSES).any(allows) {
                evidence.beat_score += (one.max(three) - two.max(four)).clamp(-OFF_BEAT_COST, 0.0);
            }
        }
    }
}

fn tempi_in([low_bpm, high_bpm]: [f32; 2]) -> [bool; TEMPI] {
    let range = low_bpm / MARGIN..=high_bpm * MARGIN;
    std::array::from_fn(|index| range.contains(&(60.0 / tempo::period_s(index as f32))))
}
