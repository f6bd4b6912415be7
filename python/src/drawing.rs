//! A figure, ready to be written.

use crate::work::{self, invalid};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rhythmoscope_formats::{InFile, replace_file};
use rhythmoscope_plots::figure::{Figure, Theme};
use rhythmoscope_plots::file::PlotFormat;
use std::io::Write;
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
        let format = PlotFormat::of(&path).in_file(&path).map_err(invalid)?;
        let (figure, size, theme) = self.parts(dark);
        work::run(py, move |_| {
            let bytes = format.render(&figure, size, theme).in_file(&path);
            let written = bytes.and_then(|bytes| replace_file(&path, |out| out.write_all(&bytes)));
            written.map_err(|error| PyOSError::new_err(error.to_string()))
        })
    }
}
