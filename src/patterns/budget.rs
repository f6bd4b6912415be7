//! A limit on the work of learning and finding, which can multiply from layer to layer.

/// A layer with fewer comparisons than this, some ten seconds' worth, is never refused.
const FREE_COMPARISONS: f64 = 3e9;
/// Nor is one with this many for each onset: its work comes of the collection's size.
const FREE_COMPARISONS_PER_ONSET: f64 = 1.5e5;
/// The most comparisons that a layer and those above it may be expected to take.
const MOST_COMPARISONS: f64 = 6e10;
/// The first layers grow faster than this, but the later ones need not.
const GREATEST_EXPECTED_GROWTH: f64 = 2.0;
/// The most activations on a layer, about 3 GB, unless there are few for each onset.
const MOST_ACTIVATIONS: usize = 25_000_000;
const FREE_ACTIVATIONS_PER_ONSET: usize = 100;

/// Patterns overlap in so many ways that the work would pass its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TooMuchWork {
    /// From this layer on, counted from 1, it would take too long.
    #[error("from layer {0} on, the patterns would take over {limit} billion comparisons, which is the limit", limit = MOST_COMPARISONS / 1e9)]
    Comparisons(usize),
    /// This layer, counted from 1, would take too much memory.
    #[error("layer {0} would hold over {limit} million activations, which is the limit", limit = MOST_ACTIVATIONS / 1_000_000)]
    Activations(usize),
}

impl TooMuchWork {
    /// The layer that was refused, from 1.
    pub fn layer(self) -> usize {
        let (Self::Comparisons(layer) | Self::Activations(layer)) = self;
        layer
    }
}

/// Judges each layer before its work begins.
pub(super) struct Budget {
    is_limited: bool,
    onsets: usize,
    layers: usize,
    /// Those of the layer below.
    last_comparisons: f64,
}

impl Budget {
    pub fn new(is_limited: bool, onsets: usize, layers: usize) -> Self {
        Self { is_limited, onsets, layers, last_comparisons: f64::INFINITY }
    }

    /// Refuses a layer, counted from 1, if it and the rest would pass the limit at the present growth.
    pub fn admit(&mut self, layer: usize, comparisons: f64) -> Result<(), TooMuchWork> {
        let growth = (comparisons / self.last_comparisons).clamp(1.0, GREATEST_EXPECTED_GROWTH);
        self.last_comparisons = comparisons;
        let free = FREE_COMPARISONS.max(FREE_COMPARISONS_PER_ONSET * self.onsets as f64);
        let expected = std::iter::successors(Some(comparisons), |work| Some(work * growth));
        let mut totals = expected.take(self.layers - layer + 1).scan(0.0, |total, work| {
            *total += work;
            Some(*total)
        });
        if self.is_limited && comparisons > free && totals.any(|total| total > MOST_COMPARISONS) {
            return Err(TooMuchWork::Comparisons(layer));
        }
        Ok(())
    }

    /// Refuses a layer, counted from 1, that has grown too large.
    pub fn hold(&self, layer: usize, activations: usize) -> Result<(), TooMuchWork> {
        if self.is_limited && activations > MOST_ACTIVATIONS.max(FREE_ACTIVATIONS_PER_ONSET * self.onsets) {
            return Err(TooMuchWork::Activations(layer));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first refusal among layers of these billions of comparisons.
    fn refused(is_limited: bool, onsets: usize, layers: usize, billions: &[f64]) -> Option<usize> {
        let mut budget = Budget::new(is_limited, onsets, layers);
        (1..)
            .zip(billions)
            .find_map(|(layer, work)| budget.admit(layer, work * 1e9).err())
            .map(TooMuchWork::layer)
    }

    #[test]
    fn a_layer_is_refused_once_it_is_large_and_the_layers_asked_for_would_pass_the_limit() {
        // 4 + 8 + 16 + 32 is the limit itself.
        assert_eq!(refused(true, 3000, 5, &[1.0, 4.0]), None);
        assert_eq!(refused(true, 3000, 6, &[1.0, 4.0]), Some(2));
        assert_eq!(refused(true, 3000, usize::MAX, &[1.0, 2.9, 3.1]), Some(3));
        assert_eq!(refused(true, 1_000_000, 12, &[10.0, 100.0, 200.0]), Some(3));
        assert_eq!(refused(false, 3000, 12, &[1.0, 1e6]), None);
    }

    #[test]
    fn a_long_piece_may_hold_more_activations() {
        assert_eq!(Budget::new(true, 3000, 5).hold(4, 25_000_001), Err(TooMuchWork::Activations(4)));
        assert_eq!(Budget::new(true, 300_000, 5).hold(4, 25_000_001), Ok(()));
    }
}
