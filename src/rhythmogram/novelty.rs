//! Self-similarity of the rhythmogram near its diagonal (Jensen §3), and its novelty (§4).

use super::columns::Column;
use crate::dsp::vector::{dot, dot_inline, vectorised};
use crate::dsp::{Recent, gaussian};

/// The kernel compares this many columns before a moment with as many after it: 6 s.
const HALF_KERNEL: usize = 12;
const KERNEL: usize = 2 * HALF_KERNEL;
/// Fewer columns before a moment are all alike, and make any start look like a change.
const SHORTEST_PAST: usize = 4;
/// The cross-correlation tries shifts of up to 20 ms, which forgives a drift in tempo.
const WIDEST_SHIFT: usize = 2;
/// Shorter lags hold the peak at lag 0, which all columns share.
const FIRST_LAG: usize = 5;
const COMPARED_LAGS: usize = Column::LAGS - FIRST_LAG;

/// A column scaled to unit length, or `None` in silence.
type Shape = Option<[f32; COMPARED_LAGS]>;

/// Lags the columns by [`Novelty::DELAY_S`]. Allocates only in [`Novelty::new`].
pub(super) struct Novelty {
    shapes: Recent<Shape>,
    /// For each column, its similarity to the columns 0, 1, 2… before it.
    band: Recent<[f32; KERNEL]>,
    columns: usize,
    taper: [f32; KERNEL],
}

impl Novelty {
    /// The kernel's centre lies between two columns.
    pub const DELAY_S: f64 = (HALF_KERNEL as f64 - 0.5) * Column::STEP_S;

    pub fn new() -> Self {
        let taper =
            std::array::from_fn(|age| gaussian(age as f32 + 0.5 - HALF_KERNEL as f32, HALF_KERNEL as f32));
        Self { shapes: Recent::new(KERNEL), band: Recent::new(KERNEL), columns: 0, taper }
    }

    /// Takes a column. Returns the novelty, from 0 to 1, once the kernel has enough of a past.
    pub fn push(&mut self, column: &Column) -> Option<f32> {
        let newest = shape(column);
        self.shapes.push(newest);
        self.columns = (self.columns + 1).min(KERNEL);
        self.band.push(std::array::from_fn(|age| similarity(&newest, self.shapes.ago(age))));
        (self.columns >= HALF_KERNEL + SHORTEST_PAST).then(|| self.checkerboard())
    }

    /// Mean similarity within each side of the centre, less the mean across it. Means, unlike
    /// sums, stay balanced while the past is still shorter than the kernel.
    fn checkerboard(&self) -> f32 {
        // Weighted sum and total weight of: the future, across, the past.
        let mut blocks = [(0.0, 0.0); 3];
        for (newer, row) in self.band.last(self.columns).iter().rev().enumerate() {
            for older in newer..self.columns {
                let weight = self.taper[newer] * self.taper[older] * if older == newer { 0.5 } else { 1.0 };
                let block = &mut blocks[newer / HALF_KERNEL + older / HALF_KERNEL];
                *block = (block.0 + weight * row[older - newer], block.1 + weight);
            }
        }
        let [future, across, past] = blocks.map(|(sum, weight)| sum / weight);
        (0.5 * (future + past) - across).clamp(0.0, 1.0)
    }

    pub fn reset(&mut self) {
        self.shapes.reset();
        self.band.reset();
        self.columns = 0;
    }
}

fn shape(column: &Column) -> Shape {
    let compared = &column.correlation[FIRST_LAG..];
    let length = dot(compared, compared).sqrt();
    (length > 0.0).then(|| std::array::from_fn(|lag| compared[lag] / length))
}

/// The maximum of the cross-correlation. Silence is like silence, and unlike all else.
fn similarity(a: &Shape, b: &Shape) -> f32 {
    let (Some(a), Some(b)) = (a, b) else {
        return f32::from(a.is_none() && b.is_none());
    };
    vectorised(
        #[inline(always)]
        || {
            let mut best = dot_inline(a, b);
            for shift in 1..=WIDEST_SHIFT {
                best = best.max(dot_inline(&a[shift..], b)).max(dot_inline(a, &b[shift..]));
            }
            best
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column_with_peaks(lags: &[usize]) -> Column {
        let mut column = Column::default();
        lags.iter().for_each(|&lag| column.correlation[lag] = 0.5);
        column
    }

    #[test]
    fn similarity_forgives_a_small_shift_and_not_a_large_one() {
        let [a, drifted, other] =
            [[50, 100], [52, 102], [33, 66]].map(|lags| shape(&column_with_peaks(&lags)));
        assert!(similarity(&a, &drifted) > 0.99);
        assert!(similarity(&a, &other) < 0.01);
    }

    #[test]
    fn novelty_peaks_when_the_change_is_in_the_middle_of_the_kernel() {
        let mut novelty = Novelty::new();
        let values: Vec<_> = (0..80)
            .map(|index| novelty.push(&column_with_peaks(if index < 40 { &[50] } else { &[33] })))
            .collect();
        assert!(values[40 + HALF_KERNEL - 1].unwrap() > 0.99);
        assert!(values[39].unwrap() < 0.01 && values[79].unwrap() < 0.01);
    }
}
