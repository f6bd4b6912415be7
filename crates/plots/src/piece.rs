//! The figures of a whole piece: those of `analyze --plot`.

use crate::figure::{Axis, Colormap, Figure, Heatmap, Ink, Mark, Panel, Pen};
use crate::overview::Timeline;
use crate::similarity;
use rhythmoscope::{Column, Curve, Event, Listener, Recurrence, Report, Settings};
use rhythmoscope_timeline::{History, SectionMarker};
use std::path::Path;
use std::sync::Arc;

/// A longer piece skips recurrence curves.
const MOST_CURVES: usize = 1200;

/// Listens to a piece for what its report leaves out.
#[derive(Default)]
pub struct Heard {
    /// The rhythmogram.
    pub columns: Vec<Column>,
    /// The recurrence curves.
    pub curves: Vec<Curve>,
    /// The novelty and the energy.
    pub readings: Vec<Event>,
}

impl Listener for Heard {
    fn event(&mut self, event: Event) {
        if matches!(event, Event::Novelty(_) | Event::Energy(_)) {
            self.readings.push(event);
        }
    }

    fn column(&mut self, column: &Column) {
        self.columns.push(*column);
    }

    fn curve(&mut self, curve: &Curve) {
        self.curves.push(*curve);
    }
}

/// The ways to draw a piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// The sections over the rhythmogram, the novelty and the energy.
    Overview,
    /// Jensen's self-similarity matrix and scale space.
    Similarity,
    /// Brandtsegg's curves through time, and their gridness and flux.
    Recurrence,
}

impl View {
    /// A good size for its figure, in points.
    pub fn size(self) -> [f32; 2] {
        if self == Self::Similarity { [760.0, 900.0] } else { [1200.0, 620.0] }
    }

    /// Draws a piece that was analysed with `settings`.
    pub fn figure(self, heard: &Heard, report: &Report, settings: Settings) -> Figure {
        let range_s = [0.0, report.source.duration.max(1.0)];
        let mut figure = match self {
            Self::Overview => overview(heard, report),
            Self::Similarity => {
                let columns: Vec<_> = heard.columns.iter().map(|it| (it.time, it.outline)).collect();
                similarity::figure(&columns, range_s, settings)
            }
            Self::Recurrence => recurrence(&heard.curves, range_s),
        };
        let name = Path::new(&report.source.path).file_name().unwrap_or_default().to_string_lossy();
        let tempo = report.grid.map(|grid| format!("{:.2} BPM", grid.bpm)).unwrap_or_default();
        let parts = [&*name, &tempo, &figure.panels[0].title].into_iter().filter(|part| !part.is_empty());
        figure.panels[0].title = parts.collect::<Vec<_>>().join("  ·  ");
        figure
    }
}

fn overview(heard: &Heard, report: &Report) -> Figure {
    let mut history = History::new(f64::INFINITY);
    heard.columns.iter().for_each(|column| history.column(column));
    heard.readings.iter().for_each(|&reading| history.event(reading));
    history.markers.restore(report.sections.iter().map(SectionMarker::of));
    history.advance(report.source.duration, f64::INFINITY);
    Timeline::default().whole_piece(&history)
}

fn recurrence(curves: &[Curve], range_s: [f64; 2]) -> Figure {
    let (time, longest_lag_s) = (Axis::time(range_s), Curve::LAGS as f64 * Curve::LAG_STEP_S);
    let time_of = |curve: Option<&Curve>| curve.map_or(0.0, |curve| curve.recurrence.time);
    let shown = curves.iter().step_by(curves.len() / MOST_CURVES + 1);
    let map = Heatmap {
        name: "Correlation",
        x_range: [0.0, time_of(curves.last()).max(1.0)],
        y_range: [0.0, longest_lag_s],
        rows: Curve::LAGS,
        values: shown.flat_map(|curve| curve.correlation).collect(),
        value_range: [0.0, 1.0],
        colormap: Colormap::Magma,
    };
    let correlations = Panel {
        title: "Recurrence".to_owned(),
        color_bar: Some((map.colormap, Axis::linear("Correlation", "", [0.0, 1.0]))),
        marks: curves.first().map(|_| Mark::Heatmap(Arc::new(map))).into_iter().collect(),
        ..Panel::new(time.clone().hidden(), Axis::linear("Lag", "s", [0.0, longest_lag_s]))
    };
    let series = |value: fn(&Recurrence) -> f32| {
        curves.iter().map(|it| [it.recurrence.time, f64::from(value(&it.recurrence))]).collect()
    };
    let descriptors = Panel {
        legend: vec![("gridness", Ink::Accent), ("flux", Ink::Foreground)],
        marks: vec![
            Mark::Area { points: series(|it| it.gridness), ink: Ink::Accent },
            Mark::Line { points: series(|it| it.flux), pen: Pen::new(Ink::Foreground, 1.0) },
        ],
        ..Panel::new(time, Axis::linear("Value", "", [0.0, 1.05]))
    };
    Figure::stack([(3.0, correlations), (1.0, descriptors)])
}
