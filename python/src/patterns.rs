//! The compositional hierarchy.

use crate::drawing::Drawing;
use crate::onsets::Onsets;
use crate::work::{self, invalid, json};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rhythmoscope::OnsetList;
use rhythmoscope::patterns::{self, Activation, Inference, Learning};
use rhythmoscope_formats::patterns::{read_model, write_model};
use rhythmoscope_plots::figure::Figure;
use rhythmoscope_plots::patterns as figures;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

/// The keywords of the package's `learn_patterns`, which has checked them.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct LearnArguments {
    layers: usize,
    window: usize,
    candidate_threshold: f64,
    gain_threshold: f64,
    coverage_threshold: f64,
    parts: usize,
}

#[pyclass(frozen, name = "Model")]
pub struct PyModel(Arc<patterns::Model>);

#[pymethods]
impl PyModel {
    #[staticmethod]
    fn learn(py: Python<'_>, pieces: Vec<Onsets<'_>>, asked: LearnArguments) -> PyResult<Self> {
        let (pieces, mut learning) =
            (pieces.iter().map(Onsets::list).collect::<Vec<_>>(), Learning::default());
        (learning.layers, learning.window, learning.most_parts) = (asked.layers, asked.window, asked.parts);
        learning.candidate_threshold = asked.candidate_threshold;
        (learning.gain_threshold, learning.coverage_threshold) =
            (asked.gain_threshold, asked.coverage_threshold);
        learning.is_limited = true;
        work::run(py, move |interrupt| {
            let watch = |_| {
                interrupt.check();
                ControlFlow::Continue(())
            };
            Ok(Self(Arc::new(patterns::Model::learn_watched(&pieces, &learning, watch).map_err(invalid)?)))
        })
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        Ok(Self(Arc::new(read_model(&path).map_err(invalid)?)))
    }

    #[new]
    fn new(state: &str) -> PyResult<Self> {
        let (window, layers) = serde_json::from_str(state).map_err(invalid)?;
        Ok(Self(Arc::new(patterns::Model::new(window, layers).map_err(invalid)?)))
    }

    fn state(&self) -> PyResult<String> {
        json(&(self.0.window(), self.0.layers()))
    }

    fn rhythms(&self) -> Vec<String> {
        self.0.parts().map(patterns::Part::rhythm).collect()
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        write_model(&path, &self.0).map_err(|error| PyOSError::new_err(error.to_string()))
    }

    fn find(
        &self,
        py: Python<'_>,
        onsets: Onsets<'_>,
        hallucination: f64,
        inhibition: f64,
    ) -> PyResult<PyFound> {
        let (model, piece, mut inference) = (Arc::clone(&self.0), onsets.list(), Inference::default());
        (inference.hallucination, inference.inhibition) = (hallucination, inhibition);
        work::run(py, move |interrupt| {
            let activations = model.find_watched(&piece, &inference, true, |_| interrupt.check());
            Ok(PyFound { activations: activations.map_err(invalid)?, model, piece })
        })
    }

    fn draw(&self) -> Drawing {
        sized(&self.0, figures::parts(&self.0))
    }
}

#[pyclass(frozen, name = "Found")]
pub struct PyFound {
    model: Arc<patterns::Model>,
    piece: OnsetList,
    activations: Vec<Activation>,
}

#[pymethods]
impl PyFound {
    fn report(&self, py: Python<'_>) -> PyResult<String> {
        let onsets: Vec<Vec<usize>> = self.activations.iter().map(|it| it.onsets().collect()).collect();
        py.detach(|| json(&(&self.activations, onsets, self.model.tally(&self.piece, &self.activations))))
    }

    fn draw(&self, py: Python<'_>, part: Option<u32>) -> PyResult<Drawing> {
        let Self { model, piece, activations } = self;
        py.detach(|| match part {
            None => Ok(sized(model, figures::overview(model, piece, activations))),
            Some(id) if model.part(id).is_none() => Err(invalid(format!("the model has no part {id}"))),
            Some(id) => Ok(sized(model, figures::browser(model, piece, activations, id, None))),
        })
    }
}

fn sized(model: &patterns::Model, figure: Figure) -> Drawing {
    let size = figures::size(model, &figure);
    Drawing::new(figure, size)
}
