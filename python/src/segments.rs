//! Rhythmic segment analysis.

use crate::drawing::Drawing;
use crate::onsets::Onsets;
use crate::work::{self, Interrupt, invalid, json, matrix};
use numpy::PyArray2;
use pyo3::prelude::*;
use rhythmoscope::OnsetList;
use rhythmoscope::segments::{self, Analysis, Options};
use rhythmoscope_plots::segments::PlotKind;
use std::sync::Arc;

/// The keywords of the package's `segments`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SegmentArguments {
    length: usize,
    max_interval: Option<f64>,
    quantum: Option<f64>,
    reference: Option<Vec<f64>>,
    min_cluster_size: usize,
    min_transitions: usize,
    resolution: Option<f64>,
}

#[pyclass(frozen)]
pub struct Segments(Arc<(Vec<OnsetList>, Options, Analysis)>);

fn analyze(pieces: &[OnsetList], options: &Options, interrupt: &Interrupt) -> PyResult<Analysis> {
    segments::analyze_watched(pieces, options, |_| interrupt.check()).map_err(invalid)
}

#[pymethods]
impl Segments {
    #[new]
    fn new(py: Python<'_>, pieces: Vec<Onsets<'_>>, asked: SegmentArguments) -> PyResult<Self> {
        let mut options = Options::default();
        (options.length, options.reference) = (asked.length, asked.reference);
        (options.max_interval_s, options.quantum_s) = (asked.max_interval, asked.quantum);
        (options.min_cluster_size, options.min_transitions) = (asked.min_cluster_size, asked.min_transitions);
        (options.resolution_s, options.is_limited) = (asked.resolution, true);
        let pieces: Vec<_> = pieces.iter().map(Onsets::list).collect();
        work::run(py, move |interrupt| {
            let analysis = analyze(&pieces, &options, interrupt)?;
            Ok(Self(Arc::new((pieces, options, analysis))))
        })
    }

    fn report(&self) -> PyResult<String> {
        json(&self.0.2)
    }

    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let rows = self.0.2.segments().flat_map(|segment| {
            let cluster = segment.cluster.map_or(-1.0, |cluster| cluster as f64);
            [segment.piece as f64, segment.time_s, cluster]
                .into_iter()
                .chain(segment.intervals_s.iter().copied())
        });
        matrix(py, rows.collect(), 3 + self.0.2.length)
    }

    fn draw(&self, py: Python<'_>, kind: &str) -> PyResult<Drawing> {
        let kind = match kind {
            "pattern-duration" => PlotKind::PatternDuration,
            "phase" => PlotKind::Phase,
            "raster" => PlotKind::Raster,
            "ratio" => PlotKind::Ratio,
            "triangle" => PlotKind::Triangle,
            _ => {
                let kinds = "pattern-duration, phase, raster, ratio or triangle";
                return Err(invalid(format!("kind must be {kinds}, not {kind:?}")));
            }
        };
        let studied = Arc::clone(&self.0);
        work::run(py, move |interrupt| {
            let (pieces, options, analysis) = &*studied;
            let other = (analysis.length != kind.length())
                .then(|| analyze(pieces, &kind.options(options), interrupt));
            Ok(Drawing::new(kind.figure(other.transpose()?.as_ref().unwrap_or(analysis)), kind.size()))
        })
    }
}
