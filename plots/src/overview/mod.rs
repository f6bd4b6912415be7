//! The figures of the editor's main screen, and of `analyze --plot`.

mod curve;
mod recurrence;
mod rhythmogram;
mod timeline;
mod waveform;

pub use recurrence::{meters, recurrence_curve};
pub use timeline::{Timeline, section_ink, sections_panel, time_axis};

use crate::figure::Figure;
use rhythmoscope::{Column, Event, Listener, Report};
use rhythmoscope_session::history::{History, Marker};

/// Listens to a whole piece, and draws it.
pub struct Overview {
    history: History,
}

impl Default for Overview {
    fn default() -> Self {
        Self { history: History::new(f64::INFINITY) }
    }
}

impl Overview {
    /// A good size for the figure, in points.
    pub const SIZE: [f32; 2] = [1200.0, 620.0];

    /// The report's sections over the rhythmogram, the novelty and the energy.
    pub fn figure(mut self, report: &Report) -> Figure {
        self.history.markers.restore(report.sections.iter().map(Marker::of));
        self.history.advance(report.source.duration, f64::INFINITY);
        let mut figure = Timeline::default().whole_piece(&self.history);
        let name =
            std::path::Path::new(&report.source.path).file_name().unwrap_or_default().to_string_lossy();
        figure.panels[0].title = match report.grid {
            Some(grid) => format!("{name}  ·  {:.2} BPM", grid.bpm),
            None => name.into_owned(),
        };
        figure
    }
}

impl Listener for Overview {
    fn event(&mut self, event: Event) {
        if matches!(event, Event::Novelty(_) | Event::Energy(_)) {
            self.history.event(event);
        }
    }

    fn column(&mut self, column: &Column) {
        self.history.column(column);
    }
}
