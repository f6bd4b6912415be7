//! How well each position in the bar fits one beat.

use super::count::{BarPosition, POSITIONS, Scores};
use super::features::{BarFeatures, BarInput};
use crate::beat::line::onset_within;
use crate::beat::metre::PLACES;
use crate::dsp::softmax;
use crate::network::{Network, Networks};
use crate::spectrum::pooling::PooledAudio;

// The weights are tuned on held-out halves of the beat corpus.
/// Successive outputs are far from independent, so each counts for less than it claims.
const BAR_WEIGHT: f32 = 0.35;
const PLACE_WEIGHT: f32 = 0.8;
/// No position is less likely than this.
const LEAST_PROBABILITY: f32 = 0.01;
/// A metre is compound where the mean of [`thirds`] passes this.
pub(in crate::beat) const COMPOUND_THIRDS: f32 = 0.35;

/// Allocates only in [`BarScorer::new`].
pub(in crate::beat) struct BarScorer {
    features: BarFeatures,
    network: Network<BarInput>,
}

impl BarScorer {
    pub fn new(networks: &Networks) -> Self {
        Self { features: BarFeatures::new(), network: networks.get("bars") }
    }

    /// The log likelihood of each position for the beat that lasts `span_s`. `place_scores` are the
    /// beat network's on it.
    pub fn push(&mut self, recording: PooledAudio, span_s: [f64; 2], place_scores: &[f32; PLACES]) -> Scores {
        let chances: [f32; POSITIONS] = softmax(&self.network.push(&self.features.push(recording, span_s)));
        BarPosition::ALL.map(|position| {
            let place = position.places().map(|place| place_scores[place.0]);
            BAR_WEIGHT * (chances[position.index()] + LEAST_PROBABILITY).ln()
                + PLACE_WEIGHT * place[0].max(place[1])
        })
    }

    pub fn reset(&mut self) {
        self.features.reset();
        self.network.reset();
    }
}

/// 1 for a beat that its onsets divide in three, −1 for one that they halve, and else 0. A shuffle
/// leaves out the first third, and so counts for neither.
pub(in crate::beat) fn thirds(onsets_s: &[f64], [start_s, end_s]: [f64; 2]) -> f32 {
    /// Less than the distance from a third to a quarter.
    const REACH: f64 = 0.06;
    let length_s = end_s - start_s;
    let has = |share: f64| onset_within(onsets_s, start_s + share * length_s, REACH * length_s).is_some();
    if has(0.5) { -1.0 } else { f32::from(has(1.0 / 3.0) && has(2.0 / 3.0)) }
}
