//! The size of the window and of all in it.
//!
//! A window that outgrows the screen loses its right and bottom edges first. So this menu lies in the
//! top left corner, and a right click anywhere opens it too.

use crate::ViewSettings;
use crate::theme::muted;
use egui::{Id, LayerId, Popup, PopupAnchor, PopupKind, SetOpenCommand, Ui};

const ZOOMS: [f32; 5] = [0.75, 1.0, 1.25, 1.5, 2.0];

pub(crate) fn size_menu(ui: &mut Ui, view: &mut ViewSettings) {
    ui.menu_button("Size", |ui| choices(ui, view))
        .response
        .on_hover_text("A right click anywhere opens this too");
    let is_asked = ui.input(|input| input.pointer.secondary_clicked());
    Popup::new(Id::unique("size menu"), ui.ctx().clone(), PopupAnchor::PointerFixed, LayerId::background())
        .kind(PopupKind::Menu)
        .open_memory(is_asked.then_some(SetOpenCommand::Bool(true)))
        .show(|ui| choices(ui, view));
}

fn choices(ui: &mut Ui, view: &mut ViewSettings) {
    ui.label(muted("Text and plots"));
    ui.horizontal(|ui| {
        for zoom in ZOOMS {
            ui.selectable_value(&mut view.zoom, zoom, format!("{} %", 100.0 * zoom));
        }
    });
    ui.label(muted("Window"));
    ui.horizontal(|ui| {
        let usual = ViewSettings::default().size;
        for (size, name) in
            [(ViewSettings::SMALLEST_SIZE, "Smallest"), (usual, "Usual"), ([1600.0, 900.0], "Large")]
        {
            ui.selectable_value(&mut view.size, size, name);
        }
    });
}
