//! The live engine.

use crate::analysis::{Tuning, channels};
use crate::work::{invalid, json};
use numpy::PyReadonlyArray2;
use parking_lot::Mutex;
use pyo3::prelude::*;
use rhythmoscope::Engine;

/// A long block is heard in parts of this many samples, with a look at the signals after each.
const PART_SAMPLES: usize = 1 << 18;

// Lock it only without the interpreter's lock, or two threads could wait for each other.
#[pyclass(frozen, name = "Stream")]
pub struct PyStream(Mutex<Engine>);

#[pymethods]
impl PyStream {
    #[new]
    fn new(rate_hz: u32, tuning: Tuning) -> PyResult<Self> {
        Ok(Self(Mutex::new(Engine::new(rate_hz, tuning.into()).map_err(invalid)?)))
    }

    fn process(&self, py: Python<'_>, samples: PyReadonlyArray2<'_, f32>) -> PyResult<String> {
        let (channels, mut events) = (channels(&samples), Vec::new());
        let length = channels.first().map_or(0, Vec::len);
        for start in (0..length).step_by(PART_SAMPLES) {
            let part: Vec<_> =
                channels.iter().map(|it| &it[start..length.min(start + PART_SAMPLES)]).collect();
            py.detach(|| self.0.lock().process(&part, &mut |event| events.push(event)));
            py.check_signals()?;
        }
        json(&events)
    }

    fn heard(&self, py: Python<'_>) -> f64 {
        py.detach(|| self.0.lock().heard_s())
    }

    fn reset(&self, py: Python<'_>) {
        py.detach(|| self.0.lock().reset());
    }
}
