//! `rhythmoscope._native`. The Python beside it checks arguments and shapes results, and
//! `_native.pyi` documents this half for it.
//!
//! Results cross as the JSON of the command line, so that the numbers are the same, and bulk as arrays.

mod analysis;
mod drawing;
mod known;
mod onsets;
mod patterns;
mod segments;
mod stream;
mod wavelet;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        analysis::PyAnalysis, drawing::Drawing, onsets::read_onsets, patterns::PyFound, patterns::PyModel,
        segments::Segments, stream::PyStream, wavelet::Wavelet,
    };
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
