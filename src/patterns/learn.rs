//! Learning, layer by layer (the paper's section 2.2.1).

use super::budget::Budget;
use super::compose::Composer;
use super::cover::{Cover, WIDEST_SPAN};
use super::histogram::Histograms;
use super::model::{Layer, Model, Part, Subparts};
use super::occurrence::Occurrences;
use super::options::{LearnError, Learning};
use super::select::{Totals, select};
use super::workers::Workers;
use crate::{OnsetList, Stroke};
use std::ops::ControlFlow;

/// The histogram, the candidates' coverage, and the chosen parts' occurrences.
const PASSES_PER_LAYER: usize = 3;
/// The most candidates whose coverage is measured. Each takes two bits for every onset.
const MOST_CANDIDATES: usize = 1024;
/// However short the piece, a peak needs this many co-occurrences: more than one, after smoothing.
const FEWEST_REPEATS: f64 = 1.5;

impl Model {
    /// Learns from one piece or many, in time and memory linear in the number of onsets.
    pub fn learn(pieces: &[OnsetList], learning: &Learning) -> Result<Self, LearnError> {
        Self::learn_watched(pieces, learning, |_| ControlFlow::Continue(()))
    }

    /// As [`learn`](Self::learn), but each thread tells `watch` the share of the work done, every
    /// few dozen onsets, and stops if it breaks.
    pub fn learn_watched(
        pieces: &[OnsetList],
        learning: &Learning,
        watch: impl Fn(f32) -> ControlFlow<()> + Sync,
    ) -> Result<Self, LearnError> {
        let mut model = Self { window: learning.window.clamp(1, Self::WIDEST_WINDOW), layers: Vec::new() };
        let (strokes, mut occurrences) = Occurrences::of_pieces(pieces, model.window);
        // Each layer's patterns hold one more onset at least. Planning for more would stall the progress.
        let layers = learning.layers.min(WIDEST_SPAN - 2);
        // Nothing is built on the last layer, so its occurrences are not needed.
        let passes = (layers * PASSES_PER_LAYER).saturating_sub(1);
        let mut budget = Budget::new(learning.is_limited, strokes.len(), layers);
        let learner = Learner {
            learning,
            strokes: &strokes,
            totals: Totals {
                onsets: pieces.iter().map(|piece| piece.strokes().len()).sum(),
                intervals: pieces.iter().map(|piece| piece.intervals_s().count()).sum(),
            },
            workers: Workers::new(strokes.len(), passes, learning.threads, &watch),
        };
        for index in 0..layers {
            budget.admit(index + 1, PASSES_PER_LAYER as f64 * occurrences.comparisons())?;
            let below = model.below(index);
            let candidates = learner.candidates(&occurrences, &below)?;
            let mut parts = learner.choose(candidates, &occurrences, &below)?;
            if parts.is_empty() {
                break;
            }
            let first_id = model.parts().count() as u32 + 1;
            parts.iter_mut().zip(first_id..).for_each(|(part, id)| part.id = id);
            if index + 1 < layers {
                occurrences = learner.activate(&parts, &occurrences, &below)?;
            }
            model.layers.push(Layer { parts });
        }
        if model.layers.is_empty() { Err(LearnError::NothingRepeats) } else { Ok(model) }
    }
}

/// The three passes that make a layer from the occurrences of the one below.
struct Learner<'a> {
    learning: &'a Learning,
    strokes: &'a [Stroke],
    totals: Totals,
    workers: Workers<'a>,
}

impl Learner<'_> {
    fn candidates(&self, occurrences: &Occurrences, below: &Subparts) -> Result<Vec<Part>, LearnError> {
        let histograms = self.workers.pass(
            || Histograms::new(below.len()),
            |histograms, onsets| occurrences.pairs(onsets, self.strokes, |pair| histograms.add(pair)),
            |all, more| all.add_all(&more),
        )?;
        // The histograms sum magnitudes, so the threshold follows how loud the music is.
        let onsets = self.totals.onsets as f64;
        let mean_accent = self.strokes.iter().map(|stroke| f64::from(stroke.accent)).sum::<f64>() / onsets;
        let repeats = FEWEST_REPEATS.max(self.learning.candidate_threshold * onsets);
        let mut candidates = histograms.candidates(below, repeats * mean_accent);
        candidates.truncate(MOST_CANDIDATES);
        Ok(candidates)
    }

    fn choose(
        &self,
        candidates: Vec<Part>,
        occurrences: &Occurrences,
        below: &Subparts,
    ) -> Result<Vec<Part>, LearnError> {
        let composer = Composer::new(&candidates, below);
        let empty = || Cover::new(self.strokes.len());
        let candidates: Vec<(Part, Cover)> = candidates.into_iter().map(|part| (part, empty())).collect();
        let mark = |(): &mut (), onsets| {
            occurrences.pairs(onsets, self.strokes, |pair| {
                composer.activated(pair).for_each(|place| candidates[place].1.add(pair.onsets));
            });
        };
        self.workers.pass(|| (), mark, |(), ()| ())?;
        Ok(select(candidates, &empty(), self.totals, self.learning))
    }

    fn activate(
        &self,
        parts: &[Part],
        occurrences: &Occurrences,
        below: &Subparts,
    ) -> Result<Occurrences, LearnError> {
        let composer = Composer::new(parts, below);
        let all = self.workers.pass(
            Vec::new,
            |found, onsets| composer.compose(occurrences, onsets, self.strokes, found),
            |all, more| all.extend(more),
        )?;
        Ok(Occurrences::new(all, self.strokes.len()))
    }
}
