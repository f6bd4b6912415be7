//! The evidence on a whole piece, a byte a value: 14 MB for three hours.

use crate::beat::evidence::{DELAY_STEPS, Evidence, SURE_NOISE};
use crate::beat::metre::PLACES;
use crate::beat::tempo::{CLASSES, STEP_S};
use crate::spectrum::SILENT_RMS;

/// Scores are kept in these fractions of a nat.
const SCORE_UNITS: f32 = 12.0;
/// Sound 50 dB under the loudest of the piece is not its music.
const AUDIBLE_RANGE_DB: i8 = 50;

/// The evidence on one step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PackedEvidence {
    beat: u8,
    music: u8,
    noise: u8,
    level_db: i8,
    beat_score: i8,
    place_scores: [i8; PLACES],
    tempo_scores: [i8; CLASSES],
}

impl PackedEvidence {
    /// The probability that this is noise or speech.
    pub fn noise(&self) -> f32 {
        f32::from(self.noise) / 255.0
    }

    pub(in crate::beat) fn pack(evidence: &Evidence) -> Self {
        let pack = |score: f32| (score * SCORE_UNITS + 0.5f32.copysign(score)) as i8;
        Self {
            beat: (evidence.beat * 255.0 + 0.5) as u8,
            music: (evidence.music * 255.0 + 0.5) as u8,
            noise: (evidence.noise * 255.0 + 0.5) as u8,
            level_db: decibels(evidence.rms),
            beat_score: pack(evidence.beat_score),
            place_scores: evidence.place_scores.map(pack),
            tempo_scores: evidence.tempo_scores.map(pack),
        }
    }
}

pub(in crate::beat) struct EvidenceRecord {
    steps: Vec<PackedEvidence>,
    loudest_db: i8,
}

impl EvidenceRecord {
    pub fn new(steps: Vec<PackedEvidence>) -> Self {
        Self { loudest_db: steps.iter().map(|step| step.level_db).max().unwrap_or(i8::MIN), steps }
    }

    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    pub fn duration_s(&self) -> f64 {
        self.steps.len() as f64 * STEP_S
    }

    /// The moment that a step's evidence describes.
    pub fn time_s(step: f64) -> f64 {
        (step + 1.0 - DELAY_STEPS as f64) * STEP_S
    }

    /// The evidence of a step, without its level. There is none past the end.
    pub fn step(&self, step: usize) -> Evidence {
        let unpack = |score: i8| f32::from(score) * (1.0 / SCORE_UNITS);
        self.steps.get(step).map_or_else(Evidence::default, |packed| Evidence {
            beat: f32::from(packed.beat) / 255.0,
            music: f32::from(packed.music) / 255.0,
            noise: packed.noise(),
            beat_score: unpack(packed.beat_score),
            place_scores: packed.place_scores.map(unpack),
            tempo_scores: packed.tempo_scores.map(unpack),
            rms: 0.0,
        })
    }

    /// The evidence on a moment.
    pub fn at(&self, time_s: f64) -> Evidence {
        self.step((time_s / STEP_S + DELAY_STEPS as f64 - 0.5) as usize)
    }

    /// Whether anything but noise sounds between two moments.
    pub fn is_audible(&self, start_s: f64, end_s: f64) -> bool {
        let quietest_db = decibels(SILENT_RMS).max(self.loudest_db.saturating_sub(AUDIBLE_RANGE_DB));
        let [start, end] =
            [start_s, end_s].map(|time_s| ((time_s / STEP_S).ceil() as usize).min(self.steps()));
        let is_noise =
            |step: usize| self.steps.get(step + DELAY_STEPS).is_some_and(|it| it.noise() >= SURE_NOISE);
        (start..end).any(|step| self.steps[step].level_db > quietest_db && !is_noise(step))
    }
}

fn decibels(rms: f32) -> i8 {
    (20.0 * rms.log10()) as i8
}
