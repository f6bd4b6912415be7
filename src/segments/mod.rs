//! Rhythmic segment analysis (Cornelissen 2026, arXiv:2603.26988).

mod measures;
mod plot;

pub use measures::{anisochrony, pattern_distance, segment_distance};
#[doc(hidden)]
pub use plot::recent_scatter;
