//! Exact activations in the form that the next layer is built from, and the pairs among them.

use super::cover::OnsetSet;
use crate::{OnsetList, Stroke};
use std::ops::Range;

/// An exact activation.
#[derive(Clone, Copy)]
pub(super) struct PartOccurrence {
    // An `OnsetSet` in two fields, which saves its padding on millions of these.
    bits: u128,
    first: u32,
    /// The place of its part in the layer.
    pub part: u32,
    /// The natural logarithm of the seconds from its first event to its last.
    log_length: f32,
    pub magnitude: f32,
}

impl PartOccurrence {
    pub fn new(part: usize, onsets: OnsetSet, strokes: &[Stroke]) -> Self {
        Self {
            bits: onsets.bits,
            first: onsets.first as u32,
            part: part as u32,
            log_length: (strokes[onsets.last()].time_s - strokes[onsets.first].time_s).ln() as f32,
            magnitude: accent_sum(onsets, strokes) / onsets.len() as f32,
        }
    }

    pub fn onsets(&self) -> OnsetSet {
        OnsetSet { first: self.first as usize, bits: self.bits }
    }
}

pub(super) fn accent_sum(onsets: OnsetSet, strokes: &[Stroke]) -> f32 {
    onsets.indices().map(|index| strokes[index].accent).sum()
}

/// Two occurrences close enough to be composed.
pub(super) struct OccurrencePair {
    /// The places of their parts in the layer.
    pub parts: [usize; 2],
    /// The number of onsets that belong to both.
    pub shared: usize,
    /// The logarithm of the second's length over the first's (equation 4).
    pub log_ratio: f32,
    /// The second's delay, in lengths of the first (equation 5).
    pub offset: f32,
    /// The mean of their magnitudes.
    pub magnitude: f32,
    pub onsets: OnsetSet,
}

/// The occurrences of all the parts of one layer.
pub(super) struct Occurrences {
    /// In order of their first onset.
    all: Vec<PartOccurrence>,
    /// For each onset, and two past the last, where in `all` those that begin on it start.
    starts: Vec<usize>,
}

impl Occurrences {
    /// `all` is in order of first onset.
    pub fn new(all: Vec<PartOccurrence>, onsets: usize) -> Self {
        let mut starts = Vec::with_capacity(onsets + 2);
        for (place, occurrence) in all.iter().enumerate() {
            starts.resize(occurrence.first as usize + 1, place);
        }
        starts.resize(onsets + 2, all.len());
        Self { all, starts }
    }

    /// Layer 0 (equation 2), and the strokes that it refers to: those of all the pieces in a row.
    /// An unused stroke after each piece keeps pairs from reaching into the next.
    pub fn of_pieces(pieces: &[OnsetList], window: usize) -> (Vec<Stroke>, Self) {
        let (mut strokes, mut all) = (Vec::new(), Vec::new());
        for piece in pieces {
            let start = strokes.len();
            strokes.extend_from_slice(piece.strokes());
            for first in start..strokes.len() {
                let steps = (1..=window).take_while(|step| first + step < strokes.len());
                let pairs = steps
                    .map(|step| PartOccurrence::new(0, OnsetSet { first, bits: 1 | 1 << step }, &strokes));
                all.extend(pairs.filter(|pair| pair.magnitude > 0.0));
            }
            strokes.push(Stroke { time_s: f64::INFINITY, accent: 0.0 });
        }
        let occurrences = Self::new(all, strokes.len());
        (strokes, occurrences)
    }

    pub fn all(&self) -> &[PartOccurrence] {
        &self.all
    }

    fn beginning_in(&self, onsets: Range<usize>) -> &[PartOccurrence] {
        &self.all[self.starts[onsets.start]..self.starts[onsets.end]]
    }

    /// How many pairs of occurrences [`pairs`](Self::pairs) compares, over all the onsets.
    pub fn comparisons(&self) -> f64 {
        let seconds = |set: OnsetSet| self.beginning_in(set.first + 1..set.last() + 2).len() as f64;
        self.all.iter().map(|first| seconds(first.onsets())).sum()
    }

    /// Visits the pairs whose first occurrence begins in a range of onsets, in that order.
    ///
    /// This is the paper's `withinWindow`. The second begins after the first, on the onset after its
    /// end at the latest, and ends after it. Where the two overlap they hold the same onsets, so
    /// that they spell one rhythm; only the bare intervals of layer 0 may interlock.
    pub fn pairs(&self, onsets: Range<usize>, strokes: &[Stroke], mut visit: impl FnMut(&OccurrencePair)) {
        for first in self.beginning_in(onsets) {
            let set = first.onsets();
            let (start_s, last, may_interlock) = (strokes[set.first].time_s, set.last(), set.len() == 2);
            let length_s = strokes[last].time_s - start_s;
            for (begin, stroke) in (set.first + 1..).zip(&strokes[set.first + 1..=last + 1]) {
                let tail = set.bits.unbounded_shr((begin - set.first) as u32);
                let overlap = (1 << (last + 1 - begin)) - 1;
                let offset = ((stroke.time_s - start_s) / length_s) as f32;
                for second in self.beginning_in(begin..begin + 1) {
                    if second.bits <= overlap || second.bits & overlap != tail && !may_interlock {
                        continue;
                    }
                    let Some(onsets) = set.joined(second.onsets()) else { continue };
                    visit(&OccurrencePair {
                        parts: [first.part as usize, second.part as usize],
                        shared: (second.bits & tail).count_ones() as usize,
                        log_ratio: second.log_length - first.log_length,
                        offset,
                        magnitude: (first.magnitude + second.magnitude) / 2.0,
                        onsets,
                    });
                }
            }
        }
    }
}
