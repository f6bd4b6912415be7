//! The OSC and OS2L menus.

use super::menu::sticky_menu;
use super::outputs::offset;
use crate::file_picker::FilePicker;
use crate::theme::{muted, warning};
use egui::{Button, DragValue, Key, TextEdit, Ui};
use rhythmoscope_outputs::network::os2l::{Os2l, Os2lSettings};
use rhythmoscope_outputs::network::osc::{Osc, OscGroup, OscSettings};
use rhythmoscope_outputs::network::{OutputStatus, Outputs, Protocol, check_address};
use rhythmoscope_session::osc_map;
use std::net::SocketAddrV4;

#[derive(Default)]
pub(super) struct OscMenu {
    /// The target on show.
    target: usize,
    address: AddressField,
    picker: FilePicker,
}

impl OscMenu {
    pub fn ui(&mut self, ui: &mut Ui, outputs: &Outputs) {
        let before = outputs.settings::<Osc>();
        let mut targets = before.clone();
        self.choose_target(ui, &mut targets);
        let target = &mut targets[self.target];
        ui.checkbox(&mut target.enabled, "Send OSC");
        self.address.ui(ui, &mut target.address, check_address);
        status_line(ui, &outputs.status::<Osc>(self.target));
        ui.separator();
        ui.horizontal(|ui| {
            for (group, name) in OscGroup::ALL {
                let mut is_sent = !target.off.remove(&group);
                ui.checkbox(&mut is_sent, name);
                target.off.extend((!is_sent).then_some(group));
            }
        });
        ui.horizontal(|ui| {
            ui.label(muted("Addresses"));
            ui.selectable_value(&mut target.map, String::new(), "ours");
            for name in osc_map::SHIPPED {
                ui.selectable_value(&mut target.map, name.to_owned(), format!("{name} (untried)"));
            }
            let is_file = !target.map.is_empty() && !osc_map::SHIPPED.contains(&target.map.as_str());
            if ui.selectable_label(is_file, "from a map…").on_hover_text(&target.map).clicked() {
                self.picker.ask_to_open("Choose an OSC map", "json");
            }
        });
        offset(ui, "Offset", &mut target.offset_ms);
        if targets != before {
            outputs.configure::<Osc>(targets);
        }
    }

    /// The dialog outlives the menu.
    pub fn dialog(&mut self, ui: &mut Ui, outputs: &Outputs) {
        let Some(path) = self.picker.ui(ui) else { return };
        let mut targets = outputs.settings::<Osc>();
        if let Some(target) = targets.get_mut(self.target) {
            target.map = path.to_string_lossy().into_owned();
        }
        outputs.configure::<Osc>(targets);
    }

    fn choose_target(&mut self, ui: &mut Ui, targets: &mut Vec<OscSettings>) {
        let shown = self.target;
        ui.horizontal(|ui| {
            ui.label(muted("Target"));
            (0..targets.len())
                .for_each(|it| _ = ui.selectable_value(&mut self.target, it, (it + 1).to_string()));
            if ui.add_enabled(targets.len() < Osc::MOST_TARGETS, Button::new("Add")).clicked() {
                self.target = targets.len();
                targets.push(OscSettings::default());
            } else if ui.add_enabled(targets.len() > 1, Button::new("Remove")).clicked() {
                targets.remove(self.target.min(targets.len() - 1));
                self.address = AddressField::default();
            }
        });
        self.target = self.target.min(targets.len() - 1);
        if self.target != shown {
            self.address = AddressField::default();
        }
    }
}

#[derive(Default)]
pub(crate) struct Os2lMenu(AddressField);

impl Os2lMenu {
    pub fn button(&mut self, ui: &mut Ui, outputs: &Outputs) {
        let title = if outputs.status::<Os2l>(0) == OutputStatus::Off { "OS2L" } else { "OS2L on" };
        sticky_menu(ui, title, |ui| self.ui(ui, outputs));
    }

    fn ui(&mut self, ui: &mut Ui, outputs: &Outputs) {
        let mut settings = outputs.settings::<Os2l>().remove(0);
        ui.checkbox(&mut settings.enabled, "Send OS2L");
        let mut searches = settings.address == Os2lSettings::AUTOMATIC;
        if ui.checkbox(&mut searches, "Find a program that advertises itself").changed() {
            settings.address =
                if searches { Os2lSettings::AUTOMATIC.to_owned() } else { Os2lSettings::default().address };
        }
        if !searches {
            self.0.ui(ui, &mut settings.address, Os2lSettings::check_address);
        }
        status_line(ui, &outputs.status::<Os2l>(0));
        ui.separator();
        ui.checkbox(&mut settings.byte_range, "Energy up to 255, for QLC+")
            .on_hover_text("Otherwise up to 100");
        offset(ui, "Offset", &mut settings.offset_ms);
        outputs.configure::<Os2l>(vec![settings]);
    }
}

fn status_line(ui: &mut Ui, status: &OutputStatus) {
    ui.label(match status {
        OutputStatus::Off => muted("Off"),
        OutputStatus::Opening => muted("Connecting"),
        OutputStatus::Sending(target) => format!("Sending to {target}").into(),
        OutputStatus::Failing(cause) => warning(cause),
    });
}

/// Holds an address that is being edited. Nothing is looked up or sent until it is whole and applied.
#[derive(Default)]
struct AddressField(Option<String>);

impl AddressField {
    fn ui(&mut self, ui: &mut Ui, applied: &mut String, check: fn(&str) -> Result<(), String>) {
        let mut address = self.0.take().unwrap_or_else(|| applied.clone());
        // The row is there whatever is typed, so that the field under it keeps its id and its place.
        ui.horizontal(|ui| match address.parse() {
            Ok(numeric) => drag_address(ui, numeric).into_iter().for_each(|new| address = new.to_string()),
            Err(_) => _ = ui.label(muted("Type HOST:PORT, such as 127.0.0.1:9000")),
        });
        ui.horizontal(|ui| {
            let field =
                ui.add(TextEdit::singleline(&mut address).hint_text("HOST:PORT").desired_width(180.0));
            let was_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let is_whole = check(&address).is_ok();
            let apply = ui.add_enabled(is_whole && address != *applied, Button::new("Apply"));
            if was_entered && !is_whole {
                // The rest of the address would otherwise work the stage's buttons.
                field.request_focus();
            } else if was_entered || apply.clicked() {
                applied.clone_from(&address);
            }
        });
        self.0 = Some(address).filter(|address| address != applied);
    }
}

/// The address as five numbers to drag, for hosts that keep the keyboard. Returns it if it has changed.
fn drag_address(ui: &mut Ui, address: SocketAddrV4) -> Option<SocketAddrV4> {
    let (mut octets, mut port) = (address.ip().octets(), address.port());
    ui.spacing_mut().item_spacing.x = 2.0;
    for (octet, separator) in octets.iter_mut().zip([".", ".", ".", ":"]) {
        ui.add(DragValue::new(octet).speed(0.3));
        ui.label(separator);
    }
    ui.add(DragValue::new(&mut port));
    Some(SocketAddrV4::new(octets.into(), port)).filter(|&dragged| dragged != address)
}
