//! Selecting, adding, moving, naming, locking and deleting markers.

use crate::canvas::to_egui;
use crate::figure_view::Shown;
use crate::panels::sticky_menu;
use crate::tab::SelectedSection;
use crate::theme::{color, muted};
use egui::{Button, CursorIcon, Grid, Key, Pos2, Rect, Role, Stroke, StrokeKind, TextEdit, Ui, WidgetInfo};
use rhythmoscope_plots::figure::{Ink, clock_text};
use rhythmoscope_plots::overview::Timeline;
use rhythmoscope_timeline::{History, MarkerEdit, MarkerId};

/// A marker can be grabbed, and snaps to a beat, from this many points away.
const REACH: f32 = 6.0;
/// Names to pick where the host keeps the keyboard.
const NAMES: [&str; 10] =
    ["Intro", "Verse", "Pre-chorus", "Chorus", "Bridge", "Solo", "Build", "Drop", "Breakdown", "Outro"];
const NUMBERS: [&str; 4] = ["1", "2", "3", "4"];

#[derive(Default)]
pub(super) struct MarkerTools {
    selected: Option<MarkerId>,
    /// The marker being dragged, and where it would land.
    dragged: Option<(MarkerId, f64)>,
    typed_name: String,
}

impl MarkerTools {
    pub fn selected_section(&self, history: &History) -> Option<SelectedSection> {
        let selected = self.selected?;
        let (marker, end_s) =
            history.markers.sections(history.extent_s()[1]).find(|(marker, _)| marker.id == selected)?;
        Some(SelectedSection { title: marker.title(), range_s: [marker.time_s, end_s] })
    }

    pub fn is_dragging(&self) -> bool {
        self.dragged.is_some()
    }

    pub fn buttons(&mut self, ui: &mut Ui, history: &mut History) {
        let hint = "Add a marker at the playhead. A double click on the sections adds one there.";
        if ui.button("Add marker").on_hover_text(hint).clicked() {
            self.selected = Some(history.markers.add(history.now_s()));
        }
        let [can_undo, can_redo] = history.markers.can_undo_and_redo();
        if ui.add_enabled(can_undo, Button::new("Undo")).clicked() {
            history.markers.undo();
        }
        if ui.add_enabled(can_redo, Button::new("Redo")).clicked() {
            history.markers.redo();
        }
        ui.separator();

        let Some(marker) = self.selected.and_then(|id| history.markers.get(id)) else {
            ui.label(muted(match history.markers.iter().next() {
                Some(_) => "Click a section to name it; drag its start to move it",
                None => "Sections show here as the music plays",
            }));
            return;
        };
        let mut edit = None;
        ui.add_enabled_ui(!marker.locked, |ui| {
            sticky_menu(ui, "Rename", |ui| edit = self.name_menu(ui).map(MarkerEdit::Rename));
            if ui.button("Delete").clicked() {
                edit = Some(MarkerEdit::Delete);
            }
        });
        if ui
            .add(Button::new("Lock").selected(marker.locked))
            .on_hover_text("Protect it from changes")
            .clicked()
        {
            edit = Some(MarkerEdit::Lock(!marker.locked));
        }
        let bar = history.bars_at(marker.time_s).map(|bars| format!(", bar {}", bars.text(marker.time_s)));
        ui.add(
            egui::Label::new(format!(
                "{} at {}{}",
                marker.title(),
                clock_text(marker.time_s, 2),
                bar.unwrap_or_default()
            ))
            .truncate(),
        );
        if let Some(edit) = edit {
            history.markers.edit(marker.id, edit);
        }
    }

    fn name_menu(&mut self, ui: &mut Ui) -> Option<String> {
        let mut name = None;
        Grid::new("names").min_col_width(0.0).show(ui, |ui| {
            for usual in NAMES {
                if ui.button(usual).clicked() {
                    name = Some(usual.to_owned());
                }
                for number in NUMBERS {
                    let (button, numbered) = (ui.button(muted(number)), format!("{usual} {number}"));
                    button.widget_info(|| WidgetInfo::labeled(Role::Button, true, &numbered));
                    if button.clicked() {
                        name = Some(numbered);
                    }
                }
                ui.end_row();
            }
        });
        if ui.button("No name").clicked() {
            name = Some(String::new());
        }
        let field = TextEdit::singleline(&mut self.typed_name).hint_text("Or type a name, then Enter");
        if ui.add(field.desired_width(190.0)).lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
        {
            name = Some(std::mem::take(&mut self.typed_name));
        }
        name.inspect(|_| ui.close())
    }

    /// A click on the sections selects one, or lets go of the selected one.
    pub fn select(&mut self, ui: &Ui, shown: &Shown, history: &History) {
        if let Some((Timeline::SECTIONS_PANEL, [time_s, _])) = shown.clicked() {
            let clicked = self.grabbed(shown, history, shown.response.interact_pointer_pos());
            self.selected = clicked
                .or(history.markers.at(time_s).map(|marker| marker.id))
                .filter(|&id| Some(id) != self.selected);
        }
        if let Some(section) = self.selected_section(history) {
            let viewport = shown.viewports[Timeline::SECTIONS_PANEL];
            let [left, right] = section.range_s.map(|time_s| viewport.to_pixel([time_s, 0.0])[0]);
            let strip = to_egui(viewport.rect);
            let outline = Rect::from_x_y_ranges(left..=right.max(left + 3.0), strip.y_range());
            ui.painter_at(strip).rect_stroke(
                outline,
                0.0,
                Stroke::new(2.0, color(Ink::White)),
                StrokeKind::Inside,
            );
        }
    }

    /// A double click on the sections adds a marker, and dragging one's start moves it.
    pub fn edit_by_mouse(&mut self, ui: &Ui, shown: &Shown, history: &mut History) {
        let (response, viewport) = (&shown.response, shown.viewports[Timeline::SECTIONS_PANEL]);
        let is_movable = |id: &MarkerId| history.markers.get(*id).is_some_and(|marker| !marker.locked);
        if self.is_dragging()
            || self.grabbed(shown, history, response.hover_pos()).filter(is_movable).is_some()
        {
            ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        if response.drag_started() {
            let origin = ui.input(|input| input.pointer.press_origin());
            self.dragged = self.grabbed(shown, history, origin).filter(is_movable).map(|id| (id, 0.0));
        }
        if let Some(pointer) = response.interact_pointer_pos() {
            // A marker that was let go outside the view could not be seen again.
            let x = pointer.x.clamp(viewport.rect.left, viewport.rect.right.max(viewport.rect.left));
            let [time_s, reach_s] = [0.0, REACH].map(|further| viewport.to_point([x + further, 0.0])[0]);
            let snapped_s = snap_to_beat(history, time_s, reach_s - time_s);
            if let Some((_, landing_s)) = &mut self.dragged {
                *landing_s = snapped_s;
                let x = viewport.to_pixel([snapped_s, 0.0])[0];
                ui.painter().vline(x, response.rect.y_range(), Stroke::new(1.5, color(Ink::White)));
            } else if response.double_clicked() && viewport.rect.contains(pointer.into()) {
                self.selected = Some(history.markers.add(snapped_s));
            }
        }
        if let Some((id, landing_s)) = self.dragged.take_if(|_| !response.dragged()) {
            history.markers.edit(id, MarkerEdit::Move(landing_s));
            self.selected = Some(id);
            ui.ctx().request_repaint();
        }
    }

    fn grabbed(&self, shown: &Shown, history: &History, pointer: Option<Pos2>) -> Option<MarkerId> {
        let viewport = shown.viewports[Timeline::SECTIONS_PANEL];
        let pointer = pointer.filter(|&pointer| viewport.rect.contains(pointer.into()))?;
        let distances = history
            .markers
            .iter()
            .map(|marker| ((viewport.to_pixel([marker.time_s, 0.0])[0] - pointer.x).abs(), marker.id));
        // In a view of hours some marker is always near, and a drag is meant to scroll.
        let near: Vec<_> = distances.filter(|&(distance, _)| distance <= 2.0 * REACH).collect();
        let is_meant = |&&(distance, id): &&(f32, MarkerId)| {
            distance <= REACH && (near.len() == 1 || self.selected == Some(id))
        };
        near.iter().find(is_meant).map(|&(_, id)| id)
    }
}

/// The nearest downbeat within reach, else the nearest beat, else the time itself.
fn snap_to_beat(history: &History, time_s: f64, reach_s: f64) -> f64 {
    let beats = history.beats.within([time_s - reach_s, time_s + reach_s]);
    let cost = |&(beat_s, beat): &(f64, &rhythmoscope::Beat)| {
        (beat_s - time_s).abs() + if beat.bar_position == 1 { 0.0 } else { reach_s }
    };
    beats.min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(time_s, |(beat_s, _)| beat_s)
}
