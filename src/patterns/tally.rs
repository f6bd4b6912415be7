//! How much of a piece each part accounts for.

use super::activation::Activation;
use super::model::{Model, Part};
use crate::OnsetList;
use serde::Serialize;
use std::collections::HashSet;

/// The sum of one part's activations in one piece.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// The part's id.
    pub part: u32,
    /// The part's layer, from 1 up.
    pub layer: usize,
    /// The part's [`rhythm`](Part::rhythm).
    pub rhythm: String,
    /// The number of its activations.
    pub count: usize,
    /// Its activations for each onset: a feature that depends on neither tempo nor length.
    pub frequency: f64,
    /// The share of the onsets that lie in one of its activations.
    pub coverage: f64,
    /// The median scale of its activations, in seconds.
    pub scale: Option<f64>,
}

impl Model {
    /// A tally for each of the [`parts`](Self::parts), from the activations found in a piece.
    pub fn tally(&self, piece: &OnsetList, activations: &[Activation]) -> Vec<Tally> {
        let onsets = piece.strokes().len().max(1) as f64;
        let tally = |layer: usize, part: &Part| {
            let own = || activations.iter().filter(|activation| activation.part == part.id);
            let mut scales_s: Vec<f64> = own().map(|activation| activation.scale).collect();
            scales_s.sort_by(f64::total_cmp);
            Tally {
                part: part.id,
                layer,
                rhythm: part.rhythm(),
                count: scales_s.len(),
                frequency: scales_s.len() as f64 / onsets,
                coverage: own().flat_map(Activation::onsets).collect::<HashSet<_>>().len() as f64 / onsets,
                scale: scales_s.get(scales_s.len() / 2).copied(),
            }
        };
        let layers = self.layers.iter().zip(1..);
        layers.flat_map(|(layer, number)| layer.parts.iter().map(move |part| tally(number, part))).collect()
    }
}
