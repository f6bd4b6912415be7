//! A whole piece.

use crate::drawing::Drawing;
use crate::known::CrateChoices;
use crate::work::{self, Interrupt, invalid, json, matrix};
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use rhythmoscope::{Analyzer, Column, Curve, Event, Grouping, Listener, Method, Report, Settings};
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_library::{Crate, CrateContents};
use rhythmoscope_plots::piece::{Heard, View};
use std::path::PathBuf;
use std::sync::Arc;

/// A matrix with a row for each time, those times, and the step from one lag to the next.
type Lagged<'py> = (Bound<'py, PyArray2<f32>>, Vec<f64>, f64);

/// The package's `Settings`, which has checked its values.
#[derive(FromPyObject)]
pub struct Tuning {
    method: String,
    transient_sensitivity: f32,
    section_sensitivity: f32,
    section_length: f32,
    bpm_range: Option<[f32; 2]>,
}

impl From<Tuning> for Settings {
    fn from(tuning: Tuning) -> Self {
        let mut settings = Self::default();
        settings.method = if tuning.method == "rhythm" { Method::Rhythm } else { Method::Fused };
        settings.transient_sensitivity = tuning.transient_sensitivity / 100.0;
        settings.section_sensitivity = tuning.section_sensitivity / 100.0;
        settings.section_length_s = tuning.section_length;
        settings.bpm_range = tuning.bpm_range.unwrap_or(settings.bpm_range);
        settings
    }
}

/// A copy, since another thread may change the array once the lock is released.
pub fn channels(samples: &PyReadonlyArray2<'_, f32>) -> Vec<Vec<f32>> {
    samples.as_array().rows().into_iter().map(|channel| channel.to_vec()).collect()
}

#[pyclass(frozen, name = "Analysis")]
pub struct PyAnalysis {
    piece: Arc<(Heard, Report)>,
    settings: Settings,
    #[pyo3(get)]
    warnings: Vec<String>,
    /// Each names its own file.
    #[pyo3(get)]
    crate_warnings: Vec<String>,
}

impl PyAnalysis {
    /// `hear` takes the audio through an analyzer of `rate_hz`, and returns its report and its warnings.
    fn of(
        rate_hz: u32,
        settings: Settings,
        known: Option<(Arc<CrateContents>, Vec<String>)>,
        interrupt: &Interrupt,
        hear: impl Fn(Analyzer, &mut InterruptibleListener) -> PyResult<(Report, Vec<String>)>,
    ) -> PyResult<Self> {
        let analyse = |tracks: Option<Crate>| {
            let mut analyzer = Analyzer::new(rate_hz, settings).map_err(invalid)?;
            if let Some(tracks) = tracks {
                analyzer = analyzer.with_known_tracks(Box::new(tracks));
            }
            let mut listener = InterruptibleListener(Heard::default(), interrupt);
            let (report, warnings) = hear(analyzer, &mut listener)?;
            Ok(Self { piece: Arc::new((listener.0, report)), settings, warnings, crate_warnings: Vec::new() })
        };
        let Some((contents, mut crate_warnings)) = known else { return analyse(None) };
        let analysis: PyResult<Self> = Crate::follow(&contents, |tracks| analyse(Some(tracks)));
        crate_warnings.extend(contents.take_warning().as_ref().map(ToString::to_string));
        Ok(Self { crate_warnings, ..analysis? })
    }
}

#[pymethods]
impl PyAnalysis {
    #[staticmethod]
    fn of_file(
        py: Python<'_>,
        path: PathBuf,
        tuning: Tuning,
        tracks: Option<CrateChoices>,
    ) -> PyResult<Self> {
        let settings = tuning.into();
        work::run(py, move |interrupt| {
            let open = || AudioFile::open(&path).map_err(invalid);
            let rate_hz = open()?.sample_rate_hz();
            let known =
                tracks.map(|tracks| tracks.open(settings, Some(path.clone()), interrupt)).transpose()?;
            Self::of(rate_hz, settings, known, interrupt, |analyzer, listener| {
                let mut file = open()?;
                Ok((file.analyze_with(analyzer, None, listener, |_| {}).map_err(invalid)?, file.warnings()))
            })
        })
    }

    #[staticmethod]
    fn of_samples(
        py: Python<'_>,
        samples: PyReadonlyArray2<'_, f32>,
        rate_hz: u32,
        tuning: Tuning,
        tracks: Option<CrateChoices>,
    ) -> PyResult<Self> {
        let (settings, channels) = (tuning.into(), channels(&samples));
        work::run(py, move |interrupt| {
            let known = tracks.map(|tracks| tracks.open(settings, None, interrupt)).transpose()?;
            Self::of(rate_hz, settings, known, interrupt, |mut analyzer, listener| {
                analyzer.process_with(&channels, listener);
                Ok((analyzer.finish(), Vec::new()))
            })
        })
    }

    fn report(&self) -> PyResult<String> {
        json(&self.piece.1)
    }

    fn rhythmogram<'py>(&self, py: Python<'py>) -> PyResult<Lagged<'py>> {
        let columns = &self.piece.0.columns;
        let values =
            matrix(py, columns.iter().flat_map(|column| column.correlation).collect(), Column::LAGS)?;
        Ok((values, columns.iter().map(|column| column.time).collect(), Column::LAG_STEP_S))
    }

    fn recurrence<'py>(&self, py: Python<'py>) -> PyResult<Lagged<'py>> {
        let curves = &self.piece.0.curves;
        let values = matrix(py, curves.iter().flat_map(|curve| curve.correlation).collect(), Curve::LAGS)?;
        Ok((values, curves.iter().map(|curve| curve.recurrence.time).collect(), Curve::LAG_STEP_S))
    }

    fn self_similarity<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f32>>> {
        let (piece, count) = (Arc::clone(&self.piece), self.piece.0.columns.len());
        let values = work::run(py, move |interrupt| {
            let mut values = Vec::new();
            values
                .try_reserve_exact(count * count)
                .map_err(|_| pyo3::exceptions::PyMemoryError::new_err(()))?;
            for one in &piece.0.columns {
                interrupt.check();
                values.extend(piece.0.columns.iter().map(|other| one.outline.similarity(&other.outline)));
            }
            Ok(values)
        })?;
        matrix(py, values, count)
    }

    fn scale_space(&self, py: Python<'_>) -> PyResult<String> {
        let columns = self.piece.0.columns.iter().map(|column| (column.time, &column.outline));
        let it = py.detach(|| Grouping::new(columns, self.settings));
        json(&(it.novelty, it.times_s, it.sigmas_s, it.boundaries_s))
    }

    fn draw(&self, py: Python<'_>, kind: &str) -> PyResult<Drawing> {
        let view = match kind {
            "overview" => View::Overview,
            "similarity" => View::Similarity,
            "recurrence" => View::Recurrence,
            _ => {
                return Err(invalid(format!(
                    "kind must be overview, similarity or recurrence, not {kind:?}"
                )));
            }
        };
        let (piece, settings) = (Arc::clone(&self.piece), self.settings);
        work::run(py, move |_| Ok(Drawing::new(view.figure(&piece.0, &piece.1, settings), view.size())))
    }
}

struct InterruptibleListener<'a>(Heard, &'a Interrupt);

impl Listener for InterruptibleListener<'_> {
    fn event(&mut self, event: Event) {
        self.1.check();
        self.0.event(event);
    }

    fn column(&mut self, column: &Column) {
        self.0.column(column);
    }

    fn curve(&mut self, curve: &Curve) {
        self.0.curve(curve);
    }
}
