//! Finding a model's parts in a piece, from the bottom layer up (the paper's section 2.2.2).

use super::activation::Activation;
use super::budget::{Budget, TooMuchWork};
use super::compose::Composer;
use super::hallucinate::{self, Hallucinator};
use super::inhibit::inhibit;
use super::model::Model;
use super::occurrence::Occurrences;
use super::workers::BATCH_ONSETS;
use crate::{OnsetList, Stroke};

/// How to find patterns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inference {
    /// τ_H: the share of a part's events that may be missing. 0 turns hallucination off.
    pub hallucination: f64,
    /// τ_I: an activation is removed if stronger ones on its layer explain more than 1 − τ_I of it,
    /// unless the layer would then explain less. 0 turns inhibition off.
    pub inhibition: f64,
}

impl Inference {
    /// Every complete occurrence, however they overlap.
    pub const EXACT: Self = Self { hallucination: 0.0, inhibition: 0.0 };
}

impl Default for Inference {
    /// Complete occurrences that overlap little: two in a row may share the onset where they meet.
    fn default() -> Self {
        Self { hallucination: 0.0, inhibition: 0.75 }
    }
}

impl Model {
    /// The activations in a piece, in order of layer, time, part and scale.
    pub fn find(&self, piece: &OnsetList, inference: &Inference) -> Vec<Activation> {
        // Only the limit can fail it.
        self.find_watched(piece, inference, false, |_| ()).unwrap_or_default()
    }

    /// As [`find`](Self::find), but tells `watch` the share of the layers done, every few dozen
    /// onsets. If `is_limited`, it refuses work that would take many minutes or gigabytes.
    pub fn find_watched(
        &self,
        piece: &OnsetList,
        inference: &Inference,
        is_limited: bool,
        mut watch: impl FnMut(f32),
    ) -> Result<Vec<Activation>, TooMuchWork> {
        let (strokes, mut occurrences) = Occurrences::of_pieces(std::slice::from_ref(piece), self.window);
        let mut budget = Budget::new(is_limited, strokes.len(), self.layers.len());
        let mut found = Vec::new();
        let mut lower = activations(&occurrences, &strokes, 0, |place| self.below(0).id(place));
        for (index, layer) in self.layers.iter().enumerate() {
            let hallucinated = if inference.hallucination > 0.0 { &layer.parts[..] } else { &[] };
            let look_ups: f64 = hallucinated.iter().map(|part| hallucinate::comparisons(part, &lower)).sum();
            budget.admit(index + 1, occurrences.comparisons() + look_ups)?;

            let below = self.below(index);
            let (composer, mut composed) = (Composer::new(&layer.parts, &below), Vec::new());
            for first in (0..strokes.len()).step_by(BATCH_ONSETS) {
                let end = strokes.len().min(first + BATCH_ONSETS);
                composer.compose(&occurrences, first..end, &strokes, &mut composed);
                budget.hold(index + 1, composed.len())?;
                watch((index as f32 + end as f32 / strokes.len() as f32) / self.layers.len() as f32);
            }
            occurrences = Occurrences::new(composed, strokes.len());

            let mut all = activations(&occurrences, &strokes, index + 1, |place| layer.parts[place].id);
            let hallucinator = Hallucinator {
                strokes: piece.strokes(),
                window: self.window,
                threshold: inference.hallucination,
            };
            for part in hallucinated {
                all.extend(hallucinator.complete(part, &below, &lower));
                budget.hold(index + 1, all.len())?;
            }
            all.sort_by(|a, b| {
                a.time.total_cmp(&b.time).then(a.part.cmp(&b.part)).then(a.scale.total_cmp(&b.scale))
            });
            // The next layer builds on the inhibited activations too: its parts overlap them.
            found.extend(inhibit(&all, strokes.len(), inference.inhibition).cloned());
            lower = all;
        }
        Ok(found)
    }
}

fn activations(
    occurrences: &Occurrences,
    strokes: &[Stroke],
    layer: usize,
    id: impl Fn(usize) -> u32,
) -> Vec<Activation> {
    let activations = occurrences.all().iter().map(|occurrence| {
        let heard = occurrence.onsets();
        let time = strokes[heard.first].time_s;
        Activation {
            part: id(occurrence.part as usize),
            layer,
            time,
            scale: strokes[heard.last()].time_s - time,
            magnitude: occurrence.magnitude,
            missing: 0,
            heard,
        }
    });
    activations.collect()
}
