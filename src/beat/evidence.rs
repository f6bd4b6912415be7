//! What the beat network makes of each step, weighed for the decoders.

use super::features::{BeatFeatures, BeatInput};
use super::metre::PLACES;
use super::prior::TempoPrior;
use super::tempo::CLASSES;
use crate::dsp::sigmoid;
use crate::network::Network;
use crate::spectrum::Frame;

/// The network is trained to speak of the moment this many steps ago. Beats are forecast from
/// those before, so the delay costs nothing, and what follows a sound tells if it was a beat.
pub(super) const DELAY_STEPS: usize = 8;

/// From this probability of noise, a step is as good as silent.
pub(super) const SURE_NOISE: f32 = 0.9;

// The weights are tuned on held-out folds of the beat corpus.
/// Successive outputs are far from independent, so each counts for less than it claims.
const BEAT_WEIGHT: f32 = 1.0;
const PLACE_WEIGHT: f32 = 0.55;
const TEMPO_WEIGHT: f32 = 0.1;
/// Odds of a beat under this all count alike, so that one missing stroke is forgiven.
const ODDS_FLOOR: f32 = 0.02;
/// Odds of this many times the recent mean speak neither for a beat nor against it.
const NEUTRAL_ODDS: f32 = 2.6;
/// The share of each step in that mean.
const MEAN_SMOOTHING: f32 = 0.004;
/// Log odds of a beat over this all count alike.
const SUREST: f32 = 3.0;
/// No log likelihood of a place or a tempo is further than this under the best.
const DEEPEST: f32 = 6.0;

/// The evidence on one step.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The probability that a beat falls here.
    pub beat: f32,
    /// The probability that this is music, and not speech or noise.
    pub music: f32,
    /// The probability that this is noise or speech, and not even music without a beat.
    pub noise: f32,
    /// The log likelihood of a beat here against none.
    pub beat_score: f32,
    /// The log likelihood of each place in the bar, if it is a beat.
    pub place_scores: [f32; PLACES],
    /// The log likelihood of each class of tempo, for each second that it is kept.
    pub tempo_scores: [f32; CLASSES],
    /// The level of the newest step, which is [`DELAY_STEPS`] after the one described.
    pub rms: f32,
}

/// Turns frames into [`Evidence`]. Allocates only in [`BeatScorer::new`].
pub(super) struct BeatScorer {
    features: BeatFeatures,
    network: Network<BeatInput>,
    mean_beat: f32,
    previous_rms: f32,
}

impl BeatScorer {
    pub fn new(network: Network<BeatInput>) -> Self {
        Self { features: BeatFeatures::new(), network, mean_beat: 0.1, previous_rms: 0.0 }
    }

    pub fn push(&mut self, frame: &Frame, prior: &TempoPrior) -> Option<Evidence> {
        let rms = std::mem::replace(&mut self.previous_rms, frame.ac_rms).max(frame.ac_rms);
        let [beat_logit, music_logit, noise_logit, classes @ ..] =
            self.network.push(&self.features.push(frame)?);
        let beat = sigmoid(beat_logit);
        self.mean_beat += MEAN_SMOOTHING * (beat - self.mean_beat);
        // Measured against its own mean, a passage without beats favours no tempo over another.
        let odds = beat_logit.clamp(-DEEPEST, SUREST).exp();
        let ratio = (odds + ODDS_FLOOR) / (NEUTRAL_ODDS * self.mean_beat + ODDS_FLOOR);
        let tempo_scores: [f32; CLASSES] = scores(&classes[PLACES..], TEMPO_WEIGHT);
        Some(Evidence {
            beat,
            music: sigmoid(music_logit),
            noise: sigmoid(noise_logit),
            beat_score: BEAT_WEIGHT * ratio.ln(),
            place_scores: scores(&classes, PLACE_WEIGHT * beat),
            tempo_scores: std::array::from_fn(|class| tempo_scores[class] - prior.tempo_costs[class]),
            rms,
        })
    }

    pub fn reset(&mut self) {
        self.features.reset();
        self.network.reset();
        self.mean_beat = 0.1;
        self.previous_rms = 0.0;
    }
}

/// The first logits, as weighted distances under the best of them.
fn scores<const COUNT: usize>(logits: &[f32], weight: f32) -> [f32; COUNT] {
    let best = logits[..COUNT].iter().copied().fold(f32::MIN, f32::max);
    std::array::from_fn(|index| weight * (logits[index] - best).max(-DEEPEST))
}
