//! Which onsets a pattern explains.
//!
//! The paper counts onsets alone. But an even pulse on the beats and another on the off-beats take
//! in every onset of swing, and explain nothing of it. So the intervals between neighbouring
//! onsets count too, but only for a pattern that steps over no onset: long-short can be picked out
//! of any even pulse, and does not explain that either.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The most onsets from the first event of a pattern to its last.
pub(super) const WIDEST_SPAN: usize = u128::BITS as usize;
const WORD: usize = u64::BITS as usize;

/// A few onsets that lie close together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct OnsetSet {
    /// The index of the first.
    pub first: usize,
    /// Bit `n` stands for onset `first + n`, so bit 0 is set.
    pub bits: u128,
}

impl OnsetSet {
    pub fn single(index: usize) -> Self {
        Self { first: index, bits: 1 }
    }

    pub fn len(self) -> usize {
        self.bits.count_ones() as usize
    }

    pub fn last(self) -> usize {
        self.first + self.bits.ilog2() as usize
    }

    pub fn indices(self) -> impl Iterator<Item = usize> {
        let rests = std::iter::successors(Some(self.bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rests.take_while(|&bits| bits != 0).map(move |bits| self.first + bits.trailing_zeros() as usize)
    }

    /// The union with a set that begins no earlier, unless it spans too many onsets.
    pub fn joined(self, later: Self) -> Option<Self> {
        (later.last() - self.first < WIDEST_SPAN)
            .then(|| Self { first: self.first, bits: self.bits | later.bits << (later.first - self.first) })
    }

    /// The number of onsets and intervals that it explains.
    pub fn explained(self) -> usize {
        self.len() + self.interval_bits().count_ones() as usize
    }

    /// Whether it steps over no onset.
    pub fn is_unbroken(self) -> bool {
        self.bits & self.bits.wrapping_add(1) == 0
    }

    fn interval_bits(self) -> u128 {
        if self.is_unbroken() { self.bits >> 1 } else { 0 }
    }

    /// Its onsets and its intervals, as places in a [`Cover`] and the bits there.
    fn words(self) -> impl Iterator<Item = (usize, u64)> {
        let (word, shift) = (self.first / WORD, self.first % WORD);
        let spread = move |bits: u128| {
            [(bits << shift) as u64, (bits << shift >> WORD) as u64, (bits >> WORD << shift >> WORD) as u64]
        };
        let (onsets, intervals) = (spread(self.bits), spread(self.interval_bits()));
        (0..=self.last() / WORD - word).flat_map(move |step| {
            [(2 * (word + step), onsets[step]), (2 * (word + step) + 1, intervals[step])]
        })
    }
}

/// The onsets and intervals explained so far. Threads may add to it at once, in any order.
pub(super) struct Cover {
    /// A word of onsets, then a word of the intervals that follow them, and so on.
    words: Vec<AtomicU64>,
}

impl Cover {
    pub fn new(onsets: usize) -> Self {
        Self { words: (0..2 * onsets.div_ceil(WORD)).map(|_| AtomicU64::new(0)).collect() }
    }

    pub fn add(&self, set: OnsetSet) {
        for (place, bits) in set.words() {
            // Most sets add nothing new, and reading is far cheaper than an atomic write.
            if bits & !self.words[place].load(Relaxed) != 0 {
                self.words[place].fetch_or(bits, Relaxed);
            }
        }
    }

    pub fn add_all(&self, other: &Self) {
        for (word, bits) in self.words.iter().zip(other.bits()) {
            word.fetch_or(bits, Relaxed);
        }
    }

    /// The number of onsets in it.
    pub fn onsets(&self) -> usize {
        count(self.bits().step_by(2))
    }

    /// The number of onsets and intervals that a set would add.
    pub fn gain(&self, set: OnsetSet) -> usize {
        count(set.words().map(|(place, bits)| bits & !self.words[place].load(Relaxed)))
    }

    /// The number of onsets and intervals that another cover would add.
    pub fn gain_of_all(&self, other: &Self) -> usize {
        count(self.bits().zip(other.bits()).map(|(own, other)| other & !own))
    }

    fn bits(&self) -> impl Iterator<Item = u64> {
        self.words.iter().map(|word| word.load(Relaxed))
    }
}

fn count(words: impl Iterator<Item = u64>) -> usize {
    words.map(|word| word.count_ones() as usize).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn a_cover_counts_as_plain_sets_of_onsets_and_intervals_do() {
        let mut random = fastrand::Rng::with_seed(1);
        let (cover, mut onsets, mut intervals) = (Cover::new(4000), HashSet::new(), HashSet::new());
        for _ in 0..100 {
            let bits = [random.u128(..), u128::MAX][random.usize(..2)] >> random.u32(..128) | 1;
            let set = OnsetSet { first: random.usize(..=4000 - WIDEST_SPAN), bits };
            let indices: Vec<usize> = set.indices().collect();
            let before = onsets.len() + intervals.len();
            onsets.extend(indices.iter().copied());
            if indices.array_windows().all(|[index, next]| index + 1 == *next) {
                intervals.extend(indices[1..].iter().copied());
            }
            assert_eq!(cover.gain(set), onsets.len() + intervals.len() - before);
            cover.add(set);
            assert_eq!(cover.onsets(), onsets.len());
        }
    }
}
