//! The MIDI and OSC menus.

use crate::theme::{muted, warning};
use egui::{Button, DragValue, TextEdit, Ui};
use rhythmoscope_session::osc::{OscOutput, OscSettings, OscStatus};
use rhythmoscope_session::{MidiOutput, Setup};
use std::net::SocketAddrV4;

pub(super) fn midi_menu(ui: &mut Ui, setup: &mut Setup) {
    ui.checkbox(&mut setup.midi_input, "Listen to MIDI notes instead of audio")
        .on_hover_text("For an electronic kit");
    ui.separator();
    ui.horizontal(|ui| {
        let label = ui.label("Send on channel");
        ui.add(DragValue::new(&mut setup.midi_channel).range(1..=16).speed(0.1)).labelled_by(label.id);
    });
    ui.horizontal_top(|ui| {
        for controllers in [false, true] {
            ui.vertical(|ui| {
                for (output, switch) in MidiOutput::ALL.into_iter().zip(&mut setup.midi_outputs) {
                    if matches!(output, MidiOutput::Controller(_)) == controllers {
                        ui.checkbox(switch, output.title());
                    }
                }
            });
        }
    });
}

#[derive(Default)]
pub(super) struct OscMenu {
    /// An address being edited. Nothing is sent to it until it is applied.
    draft: Option<String>,
}

impl OscMenu {
    pub fn ui(&mut self, ui: &mut Ui, osc: &OscOutput, status: &OscStatus) {
        let settings = osc.settings();
        let mut enabled = settings.enabled;
        if ui.checkbox(&mut enabled, "Send OSC").changed() {
            osc.configure(OscSettings { enabled, ..settings.clone() });
        }

        let mut address = self.draft.take().unwrap_or_else(|| settings.address.clone());
        if let Ok(numeric) = address.parse() {
            ui.horizontal(|ui| address = drag_address(ui, numeric).to_string());
        }
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(&mut address).hint_text("HOST:PORT").desired_width(180.0));
            if ui.add_enabled(address != settings.address, Button::new("Apply")).clicked() {
                osc.configure(OscSettings { enabled, address: address.clone() });
            } else if address != settings.address {
                self.draft = Some(address);
            }
        });

        ui.label(match status {
            OscStatus::Off => muted("Off"),
            OscStatus::Opening => {
                ui.ctx().request_repaint_after_secs(0.2);
                muted(format!("Looking up {}", settings.address))
            }
            OscStatus::Sending(target) => format!("Sending to {target}").into(),
            OscStatus::Failing(cause) => warning(cause),
        });
    }
}

/// The address as five numbers to drag, for hosts that keep the keyboard.
fn drag_address(ui: &mut Ui, address: SocketAddrV4) -> SocketAddrV4 {
    let (mut octets, mut port) = (address.ip().octets(), address.port());
    ui.spacing_mut().item_spacing.x = 2.0;
    for (octet, separator) in octets.iter_mut().zip([".", ".", ".", ":"]) {
        ui.add(DragValue::new(octet).speed(0.3));
        ui.label(separator);
    }
    ui.add(DragValue::new(&mut port));
    SocketAddrV4::new(octets.into(), port)
}
