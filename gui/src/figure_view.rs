//! A figure as a widget, with its read-out and tooltip.

use crate::canvas::{EguiCanvas, Textures, to_egui};
use crate::theme::color;
use egui::{FontId, Pos2, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use rhythmoscope_plots::figure::{Figure, Ink, Point, Rect, Theme, Viewport, draw};

/// Shows one figure, and keeps the textures of its heat maps.
#[derive(Default)]
pub(crate) struct FigureView {
    textures: Textures,
}

/// A figure as it was drawn in this frame.
pub(crate) struct Shown {
    /// Senses clicks and drags.
    pub response: Response,
    /// Where each panel went.
    pub viewports: Vec<Viewport>,
}

impl Shown {
    /// The panel at a position, and the point of its data there.
    pub fn locate(&self, position: Pos2) -> Option<(usize, Point)> {
        let panel = self.viewports.iter().position(|viewport| viewport.rect.contains(position.into()))?;
        Some((panel, self.viewports[panel].to_point(position.into())))
    }

    /// The panel and the point that were clicked in this frame.
    pub fn clicked(&self) -> Option<(usize, Point)> {
        self.locate(self.response.interact_pointer_pos().filter(|_| self.response.clicked())?)
    }
}

impl FigureView {
    /// `name` is what screen readers and tests call it.
    pub fn show(&mut self, ui: &mut Ui, name: &str, figure: &Figure, size: Vec2) -> Shown {
        let (response, painter) = ui.allocate_painter(size.max(Vec2::ZERO), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
        let area = Rect::between(response.rect.min.into(), response.rect.max.into());
        let viewports = draw(figure, area, Theme::Dark, &mut EguiCanvas::new(&painter, &mut self.textures));
        let shown = Shown { response, viewports };

        if let Some((index, point)) = shown.response.hover_pos().and_then(|position| shown.locate(position)) {
            let panel = &figure.panels[index];
            let readout = painter.layout_no_wrap(
                panel.readout(point),
                FontId::proportional(11.5),
                color(Ink::Foreground),
            );
            if !readout.text().is_empty() {
                let corner =
                    to_egui(shown.viewports[index].rect).right_top() + vec2(-readout.size().x - 6.0, 4.0);
                let backing = egui::Rect::from_min_size(corner, readout.size()).expand(3.0);
                painter.rect_filled(backing, 3.0, color(Ink::Background).gamma_multiply(0.85));
                painter.galley(corner, readout, color(Ink::Foreground));
            }
            if !panel.hint.is_empty() {
                shown.response.clone().on_hover_text_at_pointer(panel.hint);
            }
        }
        shown
    }
}
