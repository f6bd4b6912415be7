//! The plots of the paper, as figures.

mod recent;

pub use recent::recent_scatter;

use crate::figure::{Axis, Tick, Ticks};

/// The ratios that are marked on the rhythm line, the simplest first.
const MARKED_RATIOS: [[u32; 2]; 9] = [[1, 1], [1, 2], [2, 1], [1, 3], [3, 1], [2, 3], [3, 2], [1, 7], [7, 1]];

/// The rhythm line, with ticks at the integer ratios.
fn ratio_axis() -> Axis {
    let tick = |[a, b]: [u32; 2]| Tick { value: f64::from(a) / f64::from(a + b), text: format!("{a}:{b}") };
    Axis { ticks: Ticks::At(MARKED_RATIOS.map(tick).into()), ..Axis::linear("Rhythm ratio", "", [0.0, 1.0]) }
}
