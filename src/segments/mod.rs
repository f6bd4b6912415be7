//! Rhythmic segment analysis (Cornelissen 2026, arXiv:2603.26988).
//!
//! A *segment* is a run of consecutive intervals. Their sum is its *duration*, and their shares of
//! that sum are its *pattern*. [`analyze`] measures the segments of one piece or of several,
//! clusters them, and reads the repeating rhythms off the transitions between the clusters.
//!
//! ```
//! use rhythmoscope::{OnsetList, segments};
//!
//! let bars = (0..20).flat_map(|bar| [0, 3, 6, 10, 12].map(|step| 16 * bar + step));
//! let clave = OnsetList::from_times(bars.map(|step| 0.125 * f64::from(step)));
//! let analysis = segments::analyze(&[clave], &segments::Options::default())?;
//! assert_eq!(analysis.measures.quantum, 0.125);
//! assert_eq!(analysis.cycles[0].ratio, "3:3:4:2:4");
//! # Ok::<(), segments::Error>(())
//! ```

mod analysis;
mod clusters;
mod hdbscan;
mod measures;
mod network;
mod options;
mod quantum;
mod ratio;
mod runs;
mod sorted;

pub use analysis::{Analysis, Measures, Segment, analyze, analyze_watched};
pub use clusters::Cluster;
pub use measures::{anisochrony, pattern_distance, segment_distance};
pub use network::{Cycle, Transition};
pub use options::{Error, Options};
pub use ratio::ratio_label;
pub use sorted::Sorted;
