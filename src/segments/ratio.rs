//! Intervals as whole numbers.

/// An interval counts as a multiple within this many quanta, and [`TEMPO_DRIFT`] of its length.
/// Less than a third, so that triplets are not forced on to a straight grid.
const QUANTUM_TOLERANCE: f64 = 0.25;
const TEMPO_DRIFT: f64 = 0.02;
/// Without a quantum, the simplest ratio is taken that misses no term by more than this.
const TERM_TOLERANCE: f64 = 0.15;
/// The shortest interval of such a ratio counts this much at most.
const LARGEST_SHORT_TERM: u32 = 8;

/// The whole numbers that stand for some intervals.
pub(super) struct Ratio {
    pub terms: Vec<u64>,
    /// The terms count quanta. Otherwise they are the simplest ratio nearby.
    pub in_quanta: bool,
}

impl Ratio {
    pub fn of(intervals_s: &[f64], quantum_s: Option<f64>) -> Self {
        let is_multiple = |quanta: f64| {
            quanta >= 0.5 && (quanta - quanta.round()).abs() <= QUANTUM_TOLERANCE + TEMPO_DRIFT * quanta
        };
        let quantum_s = quantum_s.filter(|quantum_s| intervals_s.iter().all(|x| is_multiple(x / quantum_s)));
        let unit_s = quantum_s.unwrap_or_else(|| simplest_unit_s(intervals_s));
        let terms = intervals_s.iter().map(|interval_s| (interval_s / unit_s).round() as u64).collect();
        Self { terms, in_quanta: quantum_s.is_some() }
    }

    /// Such as `3:3:2`.
    pub fn text(&self) -> String {
        self.terms.iter().map(u64::to_string).collect::<Vec<_>>().join(":")
    }
}

/// The `ratio` of a cluster or a cycle for people: with a tilde unless it is `in_quanta`.
pub fn ratio_label(ratio: &str, in_quanta: bool) -> String {
    format!(
        "{}{ratio}{}",
        if in_quanta { "" } else { "~" },
        if ratio.contains(':') { "" } else { " (a steady pulse)" }
    )
}

fn simplest_unit_s(intervals_s: &[f64]) -> f64 {
    let shortest_s = intervals_s.iter().copied().fold(f64::INFINITY, f64::min);
    let unit_s = |short_term: u32| {
        let terms = intervals_s.iter().map(|x| (x / shortest_s * f64::from(short_term)).round());
        intervals_s.iter().sum::<f64>() / terms.sum::<f64>()
    };
    let fits = |unit_s: &f64| {
        intervals_s.iter().all(|x| (x / unit_s - (x / unit_s).round()).abs() <= TERM_TOLERANCE)
    };
    (1..LARGEST_SHORT_TERM).map(unit_s).find(fits).unwrap_or_else(|| unit_s(LARGEST_SHORT_TERM))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn label(intervals_s: &[f64], quantum_s: Option<f64>) -> String {
        let ratio = Ratio::of(intervals_s, quantum_s);
        ratio_label(&ratio.text(), ratio.in_quanta)
    }

    #[test]
    fn intervals_count_quanta_where_they_can_and_are_reduced_where_not() {
        assert_eq!(label(&[0.51, 0.24], Some(0.125)), "4:2");
        assert_eq!(label(&[0.51, 0.24], None), "~2:1");
        assert_eq!(label(&[0.5 / 3.0, 1.0 / 3.0], Some(0.125)), "~1:2");
        assert_eq!(label(&[0.7, 0.2, 0.3], None), "~7:2:3");
    }
}
