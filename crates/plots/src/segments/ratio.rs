//! The rhythm ratio, and its axis.

use crate::figure::{Axis, Tick, Ticks};

/// The ratios that are marked on the rhythm line, the simplest first.
const MARKED_RATIOS: [[u32; 2]; 9] = [[1, 1], [1, 2], [2, 1], [1, 3], [3, 1], [2, 3], [3, 2], [1, 7], [7, 1]];

/// The first interval's share of a pair.
pub(super) fn rhythm_ratio(pair: &[f64]) -> f64 {
    pair[0] / (pair[0] + pair[1])
}

/// The rhythm line, with ticks at the integer ratios.
pub(super) fn ratio_axis() -> Axis {
    let tick =
        |[a, b]: [u32; 2]| Tick { value: rhythm_ratio(&[a.into(), b.into()]), text: format!("{a}:{b}") };
    Axis { ticks: Ticks::At(MARKED_RATIOS.map(tick).into()), ..Axis::linear("Rhythm ratio", "", [0.0, 1.0]) }
}
