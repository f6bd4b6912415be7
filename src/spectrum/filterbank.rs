//! Bins to bands.

use super::stft::Bins;
use crate::dsp::vector::{LANES, dot_inline, vectorised};

struct Band {
    first_bin: usize,
    weights: Vec<f32>,
}

/// Triangular bands, each the weighted mean of its bins. A band above the last bin reads 0.
pub(super) struct Filterbank<const BANDS: usize> {
    bands: [Band; BANDS],
}

impl<const BANDS: usize> Filterbank<BANDS> {
    /// Each band reaches to its neighbours' centres, and over one bin at least.
    pub fn new(bins: Bins, centre_hz: impl Fn(f32) -> f32) -> Self {
        let band = |index: usize| {
            let [below, centre, above] =
                [-1.0, 0.0, 1.0].map(|step| centre_hz(index as f32 + step) / bins.spacing_hz);
            let (rise, fall) = ((centre - below).max(1.0), (above - centre).max(1.0));
            let first_bin = ((centre - rise) as usize + 1).min(bins.count);
            let end_bin = ((centre + fall) as usize + 1).min(bins.count);
            let mut weights: Vec<f32> = (first_bin..end_bin)
                .map(|bin| bin as f32 - centre)
                .map(|distance| 1.0 - (distance / fall).max(-distance / rise))
                .collect();
            let total = weights.iter().sum::<f32>().max(0.5);
            weights.iter_mut().for_each(|weight| *weight /= total);
            weights.resize(weights.len().next_multiple_of(LANES), 0.0);
            Band { first_bin, weights }
        };
        Self { bands: std::array::from_fn(band) }
    }

    /// `bins` has the padded length.
    pub fn apply(&self, bins: &[f32], out: &mut [f32; BANDS]) {
        vectorised(
            #[inline(always)]
            || {
                for (out, band) in out.iter_mut().zip(&self.bands) {
                    *out = dot_inline(&band.weights, &bins[band.first_bin..]);
                }
            },
        );
    }
}
