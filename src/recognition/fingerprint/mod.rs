//! What a recording is known by. The library's tracks and the mixer's sound go through the same stages.
//!
//! ```text
//! audio ─ bands ┬ peaks ─ triplets ─ landmarks
//!               └ texture
//! ```
//!
//! Whatever changes a stored landmark or bit needs a new [`Fingerprint::VERSION`].

pub(super) mod bands;
pub(super) mod landmark;
pub(super) mod peaks;
mod recording;
pub(super) mod texture;
pub(super) mod triplets;

pub use landmark::Landmark;
pub use recording::{Fingerprint, Fingerprinter};
