//! Places large things by their share of an area.

use crate::theme::color;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, FontId, Painter, Rect, Ui, pos2};
use rhythmoscope_plots::figure::Ink;

pub(super) struct Tiles {
    pub painter: Painter,
    pub area: Rect,
}

impl Tiles {
    pub fn new(ui: &Ui, area: Rect) -> Self {
        Self { painter: ui.painter_at(area), area }
    }

    pub fn fill(&self, rect: Rect, ink: Ink) {
        self.painter.rect_filled(rect, 8.0, color(ink));
    }

    pub fn part(&self, from: [f32; 2], to: [f32; 2]) -> Rect {
        Rect::from_min_max(self.area.lerp_inside(from), self.area.lerp_inside(to))
    }

    pub fn tile(&self, from: [f32; 2], to: [f32; 2], fill: Ink, caption: &str) -> Rect {
        let rect = self.part(from, to);
        self.fill(rect, fill);
        let ink = if fill == Ink::Surface { Ink::Muted } else { Ink::Black };
        self.text(self.part([from[0], from[1] + 0.02], [to[0], from[1] + 0.14]), caption, 0.65, ink);
        rect
    }

    /// Text of a share of the rectangle's height, or less where it would be too wide.
    pub fn text(&self, rect: Rect, text: &str, share: f32, ink: Ink) {
        let tallest = (share * rect.height()).round().max(1.0);
        let trial = self.painter.layout_no_wrap(text.to_owned(), FontId::proportional(tallest), color(ink));
        let size = (tallest * (0.86 * rect.width() / trial.size().x).min(1.0)).round().max(1.0);
        self.painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(size), color(ink));
    }

    /// Text from the left, which keeps its size and loses its end where it would be too wide.
    pub fn line(&self, rect: Rect, text: &str, share: f32, ink: Ink) {
        let font = FontId::proportional((share * rect.height()).round().max(1.0));
        let job = LayoutJob::simple_singleline(text.replace(char::is_control, " "), font, color(ink));
        let galley =
            self.painter.layout_job(LayoutJob { wrap: TextWrapping::truncate_at_width(rect.width()), ..job });
        self.painter.galley(pos2(rect.left(), rect.center().y - galley.size().y / 2.0), galley, color(ink));
    }

    pub fn meter(&self, from: [f32; 2], to: [f32; 2], share: f32, ink: Ink, text: &str) {
        let rect = self.part(from, to);
        self.fill(rect, Ink::Surface);
        let filled = Rect::from_min_max(
            rect.min,
            pos2(rect.left() + share.clamp(0.0, 1.0) * rect.width(), rect.bottom()),
        );
        self.painter.rect_filled(filled, 8.0, color(ink).gamma_multiply(0.45));
        self.text(rect, text, 0.65, if ink == Ink::Warning { ink } else { Ink::White });
    }
}
