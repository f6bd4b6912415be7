//! Finding a model's parts in a piece, from the bottom layer up (the paper's section 2.2.2).

use super::activation::Activation;
use super::compose::Composer;
use super::hallucinate::Hallucinator;
use super::inhibit::inhibit;
use super::model::Model;
use super::occurrence::Occurrences;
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
        let (strokes, mut occurrences) = Occurrences::of_pieces(std::slice::from_ref(piece), self.window);
        let mut found = Vec::new();
        let mut lower = activations(&occurrences, &strokes, 0, |place| self.below(0).id(place));
        for (index, layer) in self.layers.iter().enumerate() {
            let below = self.below(index);
            let mut composed = Vec::new();
            Composer::new(&layer.parts, &below).compose(
                &occurrences,
                0..strokes.len(),
                &strokes,
                &mut composed,
            );
            occurrences = Occurrences::new(composed, strokes.len());

            let mut all = activations(&occurrences, &strokes, index + 1, |place| layer.parts[place].id);
            if inference.hallucination > 0.0 {
                let hallucinator = Hallucinator {
                    strokes: piece.strokes(),
                    window: self.window,
                    threshold: inference.hallucination,
                };
                all.extend(layer.parts.iter().flat_map(|part| hallucinator.complete(part, &below, &lower)));
            }
            all.sort_by(|a, b| {
                a.time.total_cmp(&b.time).then(a.part.cmp(&b.part)).then(a.scale.total_cmp(&b.scale))
            });
            // The next layer builds on the inhibited activations too: its parts overlap them.
            found.extend(inhibit(&all, strokes.len(), inference.inhibition).cloned());
            lower = all;
        }
        found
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
