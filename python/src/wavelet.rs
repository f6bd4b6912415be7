//! Wavelet analysis.

use crate::drawing::Drawing;
use crate::onsets::Onsets;
use crate::work::{self, invalid, json, matrix};
use numpy::PyArray2;
use pyo3::prelude::*;
use rhythmoscope::wavelet::{
    self, Analysis, Anchor, Options, Padding, SAMPLE_RATE_HZ, Scalogram, TactusRule,
};
use std::sync::Arc;

/// Energies and phases with a row for each time, then the congruency, the span of the times, and the periods.
type WaveletArrays<'py> =
    (Bound<'py, PyArray2<f32>>, Bound<'py, PyArray2<f32>>, Vec<f32>, [f64; 2], Vec<f64>);

#[derive(FromPyObject)]
enum NameOrNumber {
    Name(String),
    Number(usize),
}

/// The keywords of the package's `wavelet`, which has checked them.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct WaveletArguments {
    tactus: NameOrNumber,
    anchor: Option<NameOrNumber>,
    padding: String,
    min_period: Option<f64>,
    max_period: Option<f64>,
}

#[pyclass(frozen)]
pub struct Wavelet(Arc<Analysis>);

#[pymethods]
impl Wavelet {
    #[new]
    fn new(py: Python<'_>, onsets: Onsets<'_>, asked: WaveletArguments) -> PyResult<Self> {
        let (onsets, mut options) = (onsets.list(), Options::default());
        options.tactus = match asked.tactus {
            NameOrNumber::Number(number) => TactusRule::Ridge(number),
            NameOrNumber::Name(name) if name == "preferred" => TactusRule::Preferred,
            NameOrNumber::Name(_) => TactusRule::Lowest,
        };
        options.anchor = match asked.anchor {
            None => Anchor::suiting(options.tactus),
            Some(NameOrNumber::Number(number)) => Anchor::Onset(number),
            Some(NameOrNumber::Name(name)) if name == "crests" => Anchor::Crests,
            Some(NameOrNumber::Name(_)) => Anchor::Accents,
        };
        options.padding = if asked.padding == "silence" { Padding::Silence } else { Padding::Repetition };
        (options.shortest_period_s, options.longest_period_s) = (asked.min_period, asked.max_period);
        work::run(py, move |interrupt| {
            let analysis = wavelet::analyze_watched(&onsets, &options, |_| interrupt.check());
            Ok(Self(Arc::new(analysis.map_err(invalid)?)))
        })
    }

    fn report(&self) -> PyResult<String> {
        json(&*self.0)
    }

    fn scalogram<'py>(&self, py: Python<'py>, step_s: f64) -> PyResult<WaveletArrays<'py>> {
        let (analysis, step) = (Arc::clone(&self.0), (step_s * SAMPLE_RATE_HZ).round().max(1.0) as usize);
        let mut pictures = work::run(py, move |_| {
            let Analysis { impulses, scales, .. } = &*analysis;
            let view_s = [0, impulses.samples() - 1].map(|sample| impulses.time_s(sample as f64));
            Ok(Scalogram::new(impulses, scales, view_s, step))
        })?;
        pictures.energies.iter_mut().for_each(|energy| *energy /= step as f32);
        let (scales, voices) = (&self.0.scales, self.0.scales.count());
        let periods_s = (0..voices).map(|voice| scales.period_s(voice)).collect();
        let (energies, phases) =
            (matrix(py, pictures.energies, voices)?, matrix(py, pictures.phases, voices)?);
        Ok((energies, phases, pictures.congruency, pictures.range_s, periods_s))
    }

    fn draw(&self, py: Python<'_>, zoom_s: Option<[f64; 2]>) -> PyResult<Drawing> {
        let analysis = Arc::clone(&self.0);
        work::run(py, move |_| {
            let figure =
                rhythmoscope_plots::wavelet::figure(&analysis, zoom_s.unwrap_or([f64::MIN, f64::MAX]));
            let figure = figure.ok_or_else(|| invalid("zoom lies outside the rhythm"))?;
            Ok(Drawing::new(figure, rhythmoscope_plots::wavelet::SIZE))
        })
    }
}
