//! The music between two silences, as frames.

use super::beat_sync::BeatFrame;
use super::framing::{FrameStart, Salience};

/// A loud noise may start a region this long before its first beat.
pub(super) const EARLY_S: f64 = 0.7;

/// The music from a start to a silence.
pub(crate) struct Region {
    pub start_s: f64,
    pub end_s: f64,
    pub frames: Vec<BeatFrame>,
}

impl Region {
    /// The silence detector places the start within 20 ms, and a downbeat there places it exactly.
    pub fn exact_start_s(&self) -> f64 {
        let is_there = |start: &FrameStart| {
            start.salience == Salience::Downbeat && start.time_s < self.start_s + EARLY_S
        };
        let start = self.frames.first().map(|frame| frame.start).filter(is_there);
        start.map_or(self.start_s, |start| start.time_s)
    }

    /// Those of the ascending times that fall within it.
    pub fn inside<'a>(&self, times_s: &'a [f64]) -> &'a [f64] {
        let [first, end] =
            [self.start_s, self.end_s].map(|edge_s| times_s.partition_point(|&time_s| time_s < edge_s));
        &times_s[first..end]
    }

    /// The frames that begin from about one time until about another.
    pub fn between(&self, from_s: f64, to_s: f64) -> &[BeatFrame] {
        let [first, end] =
            [from_s, to_s].map(|time_s| self.frames.partition_point(|frame| frame.is_before(time_s)));
        &self.frames[first..end]
    }
}
