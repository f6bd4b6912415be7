//! Bins to bands.

use super::stft::Bins;
use crate::dsp::vector::{LANES, Lanes, padded, products, totals, vectorised};

struct Band {
    first_bin: usize,
    weights: Vec<Lanes>,
}

/// Triangular bands, each the weighted mean of its bins. A band above the last bin reads 0.
pub(crate) struct Filterbank<const BANDS: usize> {
    bands: [Band; BANDS],
}

impl<const BANDS: usize> Filterbank<BANDS> {
    /// Each band reaches to its neighbours' centres, and over one bin at least.
    pub fn new(bins: Bins, centre_hz: impl Fn(f32) -> f32) -> Self {
        Self::with_reach(bins, 1.0, centre_hz)
    }

    /// Each band reaches over `reach` bands to either side, and over one bin at least.
    pub fn with_reach(bins: Bins, reach: f32, centre_hz: impl Fn(f32) -> f32) -> Self {
        let band = |index: usize| {
            let [below, centre, above] =
                [-reach, 0.0, reach].map(|step| centre_hz(index as f32 + step) / bins.spacing_hz);
            let (rise, fall) = ((centre - below).max(1.0), (above - centre).max(1.0));
            let first_bin = ((centre - rise) as usize + 1).min(bins.count);
            let end_bin = ((centre + fall) as usize + 1).min(bins.count);
            let mut weights: Vec<f32> = (first_bin..end_bin)
                .map(|bin| bin as f32 - centre)
                .map(|distance| 1.0 - (distance / fall).max(-distance / rise))
                .collect();
            let total = weights.iter().sum::<f32>().max(0.5);
            weights.iter_mut().for_each(|weight| *weight /= total);
            Band { first_bin, weights: padded(weights) }
        };
        Self { bands: std::array::from_fn(band) }
    }

    /// The bands of several spectra, each of the padded length.
    pub fn apply<const COUNT: usize>(&self, spectra: [&[f32]; COUNT]) -> [[f32; BANDS]; COUNT] {
        let mut sums = [[[0.0; LANES]; BANDS]; COUNT];
        vectorised(
            #[inline(always)]
            || {
                for (index, band) in self.bands.iter().enumerate() {
                    for (sums, bins) in sums.iter_mut().zip(spectra) {
                        sums[index] = products(&band.weights, &bins[band.first_bin..]);
                    }
                }
            },
        );
        let mut bands = [[0.0; BANDS]; COUNT];
        totals(sums.as_flattened(), bands.as_flattened_mut());
        bands
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spectrum_gets_its_own_weighted_means() {
        let bins = Bins { count: 100, spacing_hz: 10.0 };
        let filterbank = Filterbank::<9>::new(bins, |index| 90.0 * (index + 1.0));
        let ramp: Vec<f32> = (0..bins.padded_count()).map(|bin| bin as f32).collect();
        let [centres, levels] = filterbank.apply([&ramp, &vec![0.5; ramp.len()]]);
        for band in 0..9 {
            assert!((centres[band] - 9.0 * (band + 1) as f32).abs() < 1e-4, "band {band}");
            assert!((levels[band] - 0.5).abs() < 1e-6, "band {band}");
        }
    }
}
