//! Onsets from files and from arrays.

use crate::work::{self, invalid};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use rhythmoscope::{OnsetList, Stroke};
use rhythmoscope_formats::onsets::{self, DecimalMark, ReadOptions, TimeUnit};
use std::path::PathBuf;

/// The package's `Onsets`.
#[derive(FromPyObject)]
pub struct Onsets<'py> {
    times: PyReadonlyArray1<'py, f64>,
    accents: PyReadonlyArray1<'py, f64>,
}

impl Onsets<'_> {
    pub fn list(&self) -> OnsetList {
        let stroke = |(&time_s, &accent): (&f64, &f64)| Stroke { time_s, accent: accent as f32 };
        OnsetList::new(self.times.as_array().iter().zip(self.accents.as_array()).map(stroke))
    }
}

/// The keywords of the package's `read_onsets`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ReadArguments {
    column: Option<String>,
    accent_column: Option<String>,
    intervals: bool,
    unit: Option<String>,
    decimal: Option<String>,
    sort: bool,
    tracks: Vec<String>,
    channels: Vec<u8>,
    notes: Vec<u8>,
    transient_sensitivity: f32,
    merge: Option<f64>,
}

#[pyfunction]
pub fn read_onsets(
    py: Python<'_>,
    path: PathBuf,
    reading: ReadArguments,
) -> PyResult<(Vec<f64>, Vec<f32>, Vec<String>)> {
    let mut options = ReadOptions::default();
    options.settings.transient_sensitivity = reading.transient_sensitivity / 100.0;
    options.merge_s = reading.merge;
    let (midi, list) = (&mut options.midi, &mut options.list);
    let choice = |name: String| name.parse().ok();
    midi.tracks = reading.tracks.into_iter().filter_map(choice).collect();
    (midi.channels, midi.notes) = (reading.channels, reading.notes);
    (list.column, list.accent_column) =
        (reading.column.and_then(choice), reading.accent_column.and_then(choice));
    (list.intervals, list.sort) = (reading.intervals, reading.sort);
    list.unit =
        reading.unit.map(|unit| if unit == "ms" { TimeUnit::Milliseconds } else { TimeUnit::Seconds });
    list.decimal =
        reading.decimal.map(|mark| if mark == "comma" { DecimalMark::Comma } else { DecimalMark::Point });
    work::run(py, move |interrupt| {
        let input = onsets::read_watched(path, &options, |_| interrupt.check()).map_err(invalid)?;
        let (times_s, accents) = input.onsets.strokes().iter().map(|it| (it.time_s, it.accent)).unzip();
        Ok((times_s, accents, input.warnings))
    })
}
