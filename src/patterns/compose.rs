//! Exact inference of one layer: which pairs of occurrences activate which parts.

use super::model::{Part, Subparts};
use super::occurrence::{OccurrencePair, Occurrences, PartOccurrence};
use crate::Stroke;
use std::ops::{Range, RangeInclusive};

/// A pair activates a part if it lies within this many standard deviations of both means.
const REACH_SIGMAS: f64 = 3.0;

/// What a pair must be like to activate one part.
#[derive(Clone)]
struct PairRule {
    part: usize,
    shared: usize,
    log_ratio: RangeInclusive<f32>,
    offset: RangeInclusive<f32>,
}

/// Some parts, arranged for looking them up by their subparts.
pub(super) struct Composer {
    subparts: usize,
    /// A row for each first subpart, a column for each second.
    rules: Vec<Vec<PairRule>>,
}

impl Composer {
    pub fn new(parts: &[Part], below: &Subparts) -> Self {
        let around = |mean: f64, sigma: f64| {
            (mean - REACH_SIGMAS * sigma) as f32..=(mean + REACH_SIGMAS * sigma) as f32
        };
        let mut rules = vec![Vec::new(); below.len() * below.len()];
        for (place, part) in parts.iter().enumerate() {
            let Some([first, second]) = below.places_of(part) else { continue };
            rules[first * below.len() + second].push(PairRule {
                part: place,
                shared: below.events(first).len() + below.events(second).len() - part.events.len(),
                // On a logarithmic scale, being too long and too short by one factor are alike.
                log_ratio: around(part.mu1.ln(), part.sigma1 / part.mu1),
                offset: around(part.mu2, part.sigma2),
            });
        }
        Self { subparts: below.len(), rules }
    }

    /// The places of the parts that a pair activates.
    pub fn activated(&self, pair: &OccurrencePair) -> impl Iterator<Item = usize> {
        let fits = |rule: &&PairRule| {
            rule.shared == pair.shared
                && rule.log_ratio.contains(&pair.log_ratio)
                && rule.offset.contains(&pair.offset)
        };
        self.rules[pair.parts[0] * self.subparts + pair.parts[1]].iter().filter(fits).map(|rule| rule.part)
    }

    /// Appends the occurrences that begin in a range of onsets.
    pub fn compose(
        &self,
        below: &Occurrences,
        onsets: Range<usize>,
        strokes: &[Stroke],
        out: &mut Vec<PartOccurrence>,
    ) {
        below.pairs(onsets, strokes, |pair| {
            out.extend(self.activated(pair).map(|part| PartOccurrence::new(part, pair.onsets, strokes)));
        });
    }
}
