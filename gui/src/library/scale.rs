//! Between a track's time and a lane's points.

use egui::Rect;

/// A lane, and the times at its ends.
#[derive(Clone, Copy)]
pub(super) struct TimeScale {
    pub rect: Rect,
    pub start_s: f64,
    pub span_s: f64,
}

impl TimeScale {
    pub fn x_of(self, time_s: f64) -> f32 {
        self.rect.left() + self.rect.width() * ((time_s - self.start_s) / self.span_s) as f32
    }

    pub fn time_at(self, x: f32) -> f64 {
        self.start_s + self.span_s * f64::from((x - self.rect.left()) / self.rect.width())
    }

    pub fn between(self, from_s: f64, to_s: f64, like: Rect) -> Rect {
        Rect::from_x_y_ranges(self.x_of(from_s)..=self.x_of(to_s), like.y_range())
    }
}
