//! A figure, ready to be written.

use crate::work::{self, invalid};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rhythmoscope_plots::figure::{Figure, Theme};
use rhythmoscope_plots::file::{PlotFormat, write_plot};
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen)]
pub struct Drawing {
    figure: Arc<Figure>,
    size: [f32; 2],
}

impl Drawing {
    pub fn new(figure: Figure, size: [f32; 2]) -> Self {
        Self { figure: Arc::new(figure), size }
    }

    fn parts(&self, dark: bool) -> (Arc<Figure>, [f32; 2], Theme) {
        (Arc::clone(&self.figure), self.size, if dark { Theme::Dark } else { Theme::Light })
    }
}

#[pymethods]
impl Drawing {
    fn png(&self, py: Python<'_>, dark: bool) -> PyResult<Vec<u8>> {
        let (figure, size, theme) = self.parts(dark);
        work::run(py, move |_| PlotFormat::Png.render(&figure, size, theme).map_err(invalid))
    }

    fn save(&self, py: Python<'_>, path: PathBuf, dark: bool) -> PyResult<()> {
        PlotFormat::of(&path).map_err(invalid)?;
        let (figure, size, theme) = self.parts(dark);
        work::run(py, move |_| {
            write_plot(&path, &figure, size, theme).map_err(|error| PyOSError::new_err(error.to_string()))
        })
    }
}
