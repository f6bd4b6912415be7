//! Order statistics.

/// Intervals, durations or ratios in rising order. A quantile of none panics.
#[derive(Clone, Debug)]
pub struct Sorted(Vec<f64>);

impl Sorted {
    /// Sorts them.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_unstable_by(f64::total_cmp);
        Self(values)
    }

    /// The least first.
    pub fn values(&self) -> &[f64] {
        &self.0
    }

    /// The value that `share` of the others lie below, interpolated.
    pub fn quantile(&self, share: f64) -> f64 {
        let place = share * (self.0.len() - 1) as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|index| self.0[index as usize]);
        below + place.fract() * (above - below)
    }

    /// The middle value.
    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The shortest of intervals that are in common use, and no slips.
    pub(super) fn short(&self) -> f64 {
        self.quantile(0.1)
    }
}
