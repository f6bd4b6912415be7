//! The compositional hierarchical model of Pesek, Leonardis and Marolt (2019).
//!
//! A [`Model`] is layers of rhythmic patterns, its [`Part`]s. Layer 0 is any two onsets; each part
//! above it joins two parts of the layer below. Parts hold only ratios of durations, so they are
//! found at any tempo, and they are learned without labels or any idea of metre.
//!
//! ```
//! use rhythmoscope::OnsetList;
//! use rhythmoscope::patterns::{Inference, Learning, Model};
//!
//! let pulse = |period_s: f64| OnsetList::from_times((0..64).map(|beat| f64::from(beat) * period_s));
//! let model = Model::learn(&[pulse(0.5)], &Learning::default())?;
//! assert_eq!(model.layers()[0].parts[0].events, [0.0, 0.5, 1.0]);
//!
//! // Three even strokes, found at twice the tempo.
//! let first = &model.find(&pulse(0.25), &Inference::default())[0];
//! assert_eq!((first.layer, first.time, first.scale), (1, 0.0, 0.5));
//! # Ok::<(), rhythmoscope::patterns::LearnError>(())
//! ```

mod activation;
mod budget;
mod compose;
mod cover;
mod hallucinate;
mod histogram;
mod infer;
mod inhibit;
mod learn;
mod model;
mod occurrence;
mod options;
mod select;
mod tally;
mod workers;

pub use activation::Activation;
pub use budget::TooMuchWork;
pub use infer::Inference;
pub use model::{InvalidModel, Layer, Model, Part};
pub use options::{LearnError, Learning};
pub use tally::Tally;
