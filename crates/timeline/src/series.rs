//! Values along the timeline, which playing a passage again replaces.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included};

/// Keys count microseconds, since floats have no order.
fn key(time_s: f64) -> i64 {
    (time_s * 1e6).round() as i64
}

/// A bounded series. Like a tape, it erases what lay where it records.
#[derive(Clone, Debug)]
pub struct Series<T> {
    values: BTreeMap<i64, T>,
    capacity: usize,
    /// The pass that is recording, and how far it has come.
    head: Option<(u64, i64)>,
    revision: u64,
}

impl<T> Series<T> {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { values: BTreeMap::new(), capacity, head: None, revision: 0 }
    }

    /// When it is full, the end further from the new value gives way.
    pub(crate) fn record(&mut self, pass: u64, time_s: f64, value: T) {
        let at = key(time_s);
        self.erase_to(pass, time_s);
        if self.head.is_none_or(|(recording, _)| recording != pass) {
            self.head = Some((pass, at));
        }
        self.values.insert(at, value);
        self.revision += 1;
        if self.values.len() > self.capacity {
            let distance = |end: Option<(&i64, &T)>| end.map(|(key, _)| key.abs_diff(at));
            if distance(self.values.first_key_value()) >= distance(self.values.last_key_value()) {
                self.values.pop_first();
            } else {
                self.values.pop_last();
            }
        }
    }

    /// Erases what earlier passes left between this pass's last value and `time_s`.
    pub(crate) fn erase_to(&mut self, pass: u64, time_s: f64) {
        let to = key(time_s);
        if let Some((_, from)) = self.head.filter(|&(recording, from)| recording == pass && from < to) {
            self.revision +=
                self.values.extract_if((Excluded(from), Included(to)), |_, _| true).count() as u64;
            self.head = Some((pass, to));
        }
    }

    /// The values from a time on, to change them.
    pub(crate) fn onwards_mut(&mut self, from_s: f64) -> impl Iterator<Item = &mut T> {
        self.revision += 1;
        self.values.range_mut(key(from_s)..).map(|(_, value)| value)
    }

    pub(crate) fn clear(&mut self) {
        self.values.clear();
        self.revision += 1;
    }

    /// Grows with every change.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The values in a stretch, both ends included, each with its time.
    pub fn within(&self, [from_s, to_s]: [f64; 2]) -> impl DoubleEndedIterator<Item = (f64, &T)> {
        self.values
            .range(key(from_s)..=key(to_s).max(key(from_s)))
            .map(|(&at, value)| (at as f64 / 1e6, value))
    }

    /// The last value up to `time_s`, if it is no older than `max_age_s`.
    pub fn latest(&self, time_s: f64, max_age_s: f64) -> Option<&T> {
        self.within([time_s - max_age_s, time_s]).next_back().map(|(_, value)| value)
    }

    /// Every value, each with its time.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = (f64, &T)> {
        self.within([f64::NEG_INFINITY, f64::INFINITY])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn letters(series: &Series<char>) -> String {
        series.all().map(|(_, letter)| letter).collect()
    }

    #[test]
    fn a_second_pass_replaces_only_what_it_plays_over() {
        let mut series = Series::new(99);
        (0..).zip("abcdef".chars()).for_each(|(second, letter)| series.record(1, f64::from(second), letter));
        series.record(2, 1.5, 'X');
        series.record(2, 3.5, 'Y');
        assert_eq!(letters(&series), "abXYef");
        series.erase_to(2, 4.5);
        assert_eq!(letters(&series), "abXYf");
    }

    #[test]
    fn a_full_series_forgets_what_is_furthest_away() {
        let mut series = Series::new(3);
        (10..).zip("abcd".chars()).for_each(|(second, letter)| series.record(1, f64::from(second), letter));
        series.record(2, 0.0, 'X');
        assert_eq!(letters(&series), "Xbc");
    }
}
