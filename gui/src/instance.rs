//! What outlives the editor's window.

use parking_lot::Mutex;
use rhythmoscope_session::Session;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// One Rhythmoscope: its session, and how the user left its editor.
#[derive(Default)]
pub struct Instance {
    /// The history and the outputs.
    pub session: Session,
    /// The editor's settings.
    pub view: Mutex<ViewSettings>,
    /// A message that the editor shows until the user closes it.
    pub notice: Mutex<Option<String>>,
}

/// The editor's pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tab {
    /// The self-similarity matrix.
    Similarity,
    /// Rhythmic segment analysis.
    Segments,
    /// Wavelet analysis.
    Wavelet,
    /// The pattern browser.
    Patterns,
    /// The view to read from afar.
    Stage,
    /// A DJ's tracks, where the host has a library.
    Library,
    /// Timeline, scatter, recurrence and meters.
    #[default]
    #[serde(other)]
    Overview,
}

/// The editor's settings, which are saved.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewSettings {
    /// The open page.
    pub tab: Tab,
    /// How much of the timeline shows.
    pub span_s: f64,
    /// The window's width and height in points, before zoom.
    pub size: [f32; 2],
    /// The size of everything, 1 for 100 %.
    pub zoom: f32,
    /// Whether the stage page does without its flash.
    #[serde(skip_serializing_if = "rhythmoscope_outputs::is_default")]
    pub no_flash: bool,
}

impl ViewSettings {
    /// The least size at which everything fits.
    pub const SMALLEST_SIZE: [f32; 2] = [860.0, 560.0];
    pub(crate) const SPANS_S: RangeInclusive<f64> = 10.0..=7_680.0;

    /// Every value within its range, for settings read from a file.
    pub fn clamped(self) -> Self {
        Self {
            span_s: self.span_s.clamp(*Self::SPANS_S.start(), *Self::SPANS_S.end()),
            size: [0, 1].map(|side| self.size[side].clamp(Self::SMALLEST_SIZE[side], 4_096.0)),
            zoom: self.zoom.clamp(0.5, 3.0),
            ..self
        }
    }
}

impl Default for ViewSettings {
    fn default() -> Self {
        Self { tab: Tab::Overview, span_s: 120.0, size: [1120.0, 720.0], zoom: 1.0, no_flash: false }
    }
}
