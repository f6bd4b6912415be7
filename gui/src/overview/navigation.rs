//! Which stretch of the timeline shows: zoom, scroll back, and follow the playhead.

use crate::ViewSettings;
use crate::figure_view::Shown;
use egui::{Button, Ui};
use rhythmoscope_timeline::History;

/// The share of the view that lies ahead of the playhead.
const HEADROOM: f64 = 0.02;
/// Zooming in further than this share of the view from its end is a look at the past.
const FOLLOWING_SHARE: f32 = 0.2;
/// A turn of the wheel by this many points doubles the span.
const WHEEL_PER_OCTAVE: f64 = 200.0;

#[derive(Default)]
pub(super) struct Navigation {
    /// The right edge, once the user has scrolled away from the playhead.
    end_s: Option<f64>,
}

impl Navigation {
    pub fn range_s(&self, history: &History, span_s: f64) -> [f64; 2] {
        // At first the playhead crosses a still picture, which scrolls once it is full.
        let following_s = (history.now_s() + HEADROOM * span_s).max(history.now_s().min(0.0) + span_s);
        let end_s = self.end_s.unwrap_or(following_s);
        [end_s - span_s, end_s]
    }

    pub fn buttons(&mut self, ui: &mut Ui, history: &History, span_s: &mut f64) {
        if ui
            .add(Button::new("Live").selected(self.end_s.is_none()))
            .on_hover_text("Follow the playhead")
            .clicked()
        {
            self.end_s = if self.end_s.is_some() { None } else { Some(self.range_s(history, *span_s)[1]) };
        }
        if ui.button("All").on_hover_text("Show the whole history").clicked() {
            let [first_s, last_s] = history.extent_s();
            *span_s = clamp_span((last_s - first_s) * (1.0 + 2.0 * HEADROOM));
            self.end_s = (last_s > history.now_s() + 1.0).then_some(last_s + HEADROOM * *span_s);
        }
        for (name, factor) in [("Zoom in", 0.5), ("Zoom out", 2.0)] {
            if ui.button(name).on_hover_text("The mouse wheel zooms too, and dragging scrolls").clicked() {
                self.zoom(span_s, factor, 0.5);
            }
        }
    }

    /// Scrolls by dragging, where `may_drag`, and zooms by the wheel.
    pub fn follow_mouse(
        &mut self,
        ui: &Ui,
        shown: &Shown,
        history: &History,
        span_s: &mut f64,
        may_drag: bool,
    ) {
        let rect = shown.viewports[0].rect;
        let mut shift = if may_drag { shown.response.drag_delta().x } else { 0.0 };
        if let Some(pointer) = shown.response.hover_pos() {
            let wheel = ui.input(|input| input.smooth_scroll_delta());
            shift += wheel.x;
            if wheel.y != 0.0 {
                let share_after_pointer = ((rect.right - pointer.x) / rect.width()).clamp(0.0, 1.0);
                if wheel.y > 0.0 && share_after_pointer > FOLLOWING_SHARE {
                    self.end_s = Some(self.range_s(history, *span_s)[1]);
                }
                self.zoom(
                    span_s,
                    (-f64::from(wheel.y) / WHEEL_PER_OCTAVE).exp2(),
                    share_after_pointer.into(),
                );
            }
        }
        if shift != 0.0 {
            let [first_s, last_s] = history.extent_s();
            let end_s = self.range_s(history, *span_s)[1] - f64::from(shift / rect.width()) * *span_s;
            self.end_s = Some(end_s.clamp(first_s + 0.2 * *span_s, last_s + *span_s));
        }
    }

    /// Keeps the time still that has `share_after` of the view to its right.
    fn zoom(&mut self, span_s: &mut f64, factor: f64, share_after: f64) {
        let before_s = std::mem::replace(span_s, clamp_span(*span_s * factor));
        self.end_s = self.end_s.map(|end_s| end_s + share_after * (*span_s - before_s));
    }
}

fn clamp_span(span_s: f64) -> f64 {
    span_s.clamp(*ViewSettings::SPANS_S.start(), *ViewSettings::SPANS_S.end())
}
