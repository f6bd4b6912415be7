//! Long work without the interpreter's lock, and the ways in which results and errors come back.

use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyArray2};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Ctrl-C is noticed this soon.
const SIGNAL_CHECK: Duration = Duration::from_millis(40);

/// Tells a job that nobody waits for it any more.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Unwinds the job's thread if so, without a word: the library's watchers have no other way out.
    pub fn check(&self) {
        if self.0.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new(()));
        }
    }
}

/// Runs a job on a thread of its own while this one minds the signals.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(&Interrupt) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (interrupt, (sender, outcome)) = (Interrupt::default(), mpsc::channel());
    let flag = interrupt.clone();
    std::thread::Builder::new().spawn(move || drop(sender.send(job(&flag))))?;
    py.detach(move || {
        loop {
            match outcome.recv_timeout(SIGNAL_CHECK) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("Rhythmoscope failed; please report this input"));
                }
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| interrupt.0.store(true, Ordering::Relaxed))?,
            }
        }
    })
}

pub fn invalid(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

pub fn json(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(invalid)
}

/// `values` are row after row.
pub fn matrix<T: Element>(py: Python<'_>, values: Vec<T>, width: usize) -> PyResult<Bound<'_, PyArray2<T>>> {
    let rows = values.len().checked_div(width).unwrap_or(0);
    Ok(Array2::from_shape_vec((rows, width), values).map_err(invalid)?.into_pyarray(py))
}
