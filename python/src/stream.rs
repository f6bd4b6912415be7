//! The live engine.

use crate::analysis::{Tuning, channels};
use crate::known::CrateChoices;
use crate::work::{self, invalid, json};
use numpy::PyReadonlyArray2;
use parking_lot::Mutex;
use pyo3::prelude::*;
use rhythmoscope::recognition::{FollowSettings, InlineFollower};
use rhythmoscope::{Engine, Event, NamedCue, NamedPosition};
use rhythmoscope_library::{Crate, CrateContents};
use serde::Serialize;
use std::sync::Arc;

/// A long block is heard in parts of this many samples, with a look at the signals after each.
const PART_SAMPLES: usize = 1 << 18;

// Lock its state only without the interpreter's lock, or two threads could wait for each other.
#[pyclass(frozen, name = "Stream")]
pub struct PyStream {
    state: Mutex<StreamState>,
    rate_hz: u32,
    known: Option<Arc<CrateContents>>,
    #[pyo3(get)]
    crate_warnings: Vec<String>,
}

struct StreamState {
    engine: Engine,
    follower: Option<InlineFollower>,
}

/// An event with the names of its track and its cue, as `listen` prints it.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum StreamEvent {
    Position(NamedPosition),
    Cue(NamedCue),
    #[serde(untagged)]
    Other(Event),
}

impl StreamState {
    fn process(&mut self, part: &[&[f32]], found: &mut Vec<StreamEvent>) {
        let Some(follower) = &mut self.follower else {
            return self.engine.process(part, &mut |event| found.push(StreamEvent::Other(event)));
        };
        let (second, mut events) = (self.engine.heard_s().floor(), Vec::new());
        follower.process(&mut self.engine, part, &mut |event| events.push(event));
        found.extend(events.into_iter().filter_map(|event| match event {
            Event::Position(position) => Some(StreamEvent::Position(follower.name_position(&position))),
            Event::Cue(cue) => follower.name_cue(&cue).map(StreamEvent::Cue),
            other => Some(StreamEvent::Other(other)),
        }));
        if self.engine.heard_s().floor() > second {
            follower.forecaster().refresh();
        }
    }
}

impl PyStream {
    fn new_follower(&self) -> Option<InlineFollower> {
        let tracks = Box::new(Crate::new(self.known.as_ref()?));
        Some(InlineFollower::new(self.rate_hz, tracks, FollowSettings::default()))
    }
}

#[pymethods]
impl PyStream {
    #[new]
    fn new(py: Python<'_>, rate_hz: u32, tuning: Tuning, tracks: Option<CrateChoices>) -> PyResult<Self> {
        let settings = tuning.into();
        work::run(py, move |interrupt| {
            let state =
                StreamState { engine: Engine::new(rate_hz, settings).map_err(invalid)?, follower: None };
            let (known, warnings) = tracks.map(|it| it.open(settings, None, interrupt)).transpose()?.unzip();
            let stream =
                Self { state: state.into(), rate_hz, known, crate_warnings: warnings.unwrap_or_default() };
            stream.state.lock().follower = stream.new_follower();
            Ok(stream)
        })
    }

    fn process(&self, py: Python<'_>, samples: PyReadonlyArray2<'_, f32>) -> PyResult<String> {
        let (channels, mut events) = (channels(&samples), Vec::new());
        let length = channels.first().map_or(0, Vec::len);
        for start in (0..length).step_by(PART_SAMPLES) {
            let part: Vec<_> =
                channels.iter().map(|it| &it[start..length.min(start + PART_SAMPLES)]).collect();
            py.detach(|| self.state.lock().process(&part, &mut events));
            py.check_signals()?;
        }
        json(&events)
    }

    fn heard(&self, py: Python<'_>) -> f64 {
        py.detach(|| self.state.lock().engine.heard_s())
    }

    fn reset(&self, py: Python<'_>) {
        py.detach(|| {
            let mut state = self.state.lock();
            state.engine.reset();
            state.follower = self.new_follower();
        });
    }
}
