//! The band of sections over the waveform: names to click, and edges to drag.

use super::scale::TimeScale;
use super::section_tools::SectionTools;
use super::widgets::section_color;
use crate::color;
use egui::{Align2, CursorIcon, FontId, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use rhythmoscope_library::SectionEdit;
use rhythmoscope_plots::figure::Ink;

/// An edge can be taken hold of over so many points.
const GRIP_WIDTH: f32 = 10.0;

pub(super) enum SectionGesture {
    Select(usize),
    Edit(SectionEdit),
}

/// The band lies at the top of the scale's lane, and an edge that is being dragged reaches through all of it.
pub(super) fn ui(ui: &Ui, scale: TimeScale, height: f32, tools: SectionTools) -> Option<SectionGesture> {
    let band = scale.rect.with_max_y(scale.rect.top() + height);
    // The edges come last, so that they lie on top.
    let (clicked, edge_gesture) = (names(ui, scale, band, tools), edges(ui, scale, band, tools));
    edge_gesture.or(clicked.map(SectionGesture::Select))
}

fn names(ui: &Ui, scale: TimeScale, band: Rect, tools: SectionTools) -> Option<usize> {
    let mut clicked = None;
    for (index, section) in tools.sections.iter().enumerate() {
        let rect = scale.between(section.start, section.end, band).shrink2(vec2(0.5, 0.0)).intersect(band);
        if !rect.is_positive() {
            continue;
        }
        let (painter, name) = (ui.painter_at(rect), section.role.section_name(section.label));
        painter.rect_filled(rect, 0.0, section_color(section));
        if tools.selected == Some(index) {
            painter.rect_stroke(rect, 0.0, Stroke::new(2.0, color(Ink::White)), StrokeKind::Inside);
        }
        let place = rect.left_center() + vec2(5.0, 0.0);
        painter.text(place, Align2::LEFT_CENTER, &name, FontId::proportional(12.0), color(Ink::Black));

        let response = ui.interact(rect, ui.scope_id().with(("section", index)), Sense::click());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Section {}: {name}", index + 1))
        });
        if response.on_hover_text(format!("{name}: click to change it")).clicked() {
            clicked = Some(index);
        }
    }
    clicked
}

fn edges(ui: &Ui, scale: TimeScale, band: Rect, tools: SectionTools) -> Option<SectionGesture> {
    let mut gesture = None;
    for (index, section) in tools.sections.iter().enumerate().skip(1) {
        let centre = pos2(scale.x_of(section.start), band.center().y);
        let grip = Rect::from_center_size(centre, vec2(GRIP_WIDTH, band.height())).intersect(band);
        if !grip.is_positive() {
            continue;
        }
        let response = ui.interact(grip, ui.scope_id().with(("edge", index)), Sense::click_and_drag());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Splitter, true, format!("Start of section {}", index + 1))
        });
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        let pointer =
            response.interact_pointer_pos().filter(|_| response.dragged() || response.drag_stopped());
        let landing_s = pointer.and_then(|pointer| tools.start_near(index, scale.time_at(pointer.x)));
        if let Some(time_s) = landing_s.or(response.hovered().then_some(section.start)) {
            let stroke = Stroke::new(2.0, color(Ink::Accent));
            ui.painter_at(scale.rect).vline(scale.x_of(time_s), scale.rect.y_range(), stroke);
        }
        if response.clicked() {
            gesture = Some(SectionGesture::Select(index));
        } else if response.drag_stopped() {
            gesture = landing_s.map(|time_s| SectionGesture::Edit(SectionEdit::Move(index, time_s)));
        }
    }
    gesture
}
