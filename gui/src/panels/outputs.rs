//! The MIDI menu, and the timing of every output.

use crate::typing::number_field;
use egui::Ui;
use rhythmoscope_outputs::OutputTiming;
use rhythmoscope_outputs::midi::MidiOutput;
use rhythmoscope_session::Setup;
use rhythmoscope_session::show::Desk;

pub(super) fn midi_menu(ui: &mut Ui, setup: &mut Setup) {
    ui.checkbox(&mut setup.midi_input, "Listen to MIDI notes instead of audio")
        .on_hover_text("For an electronic kit");
    ui.separator();
    ui.horizontal(|ui| {
        let label = ui.label("Send on channel");
        ui.add(number_field(&mut setup.midi_channel).range(1..=16).speed(0.1)).labelled_by(label.id);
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

/// `with_clock` is false in a plugin, whose host would not pass a clock on.
pub(super) fn midi_timing(ui: &mut Ui, desk: &Desk, with_clock: bool) {
    let before = desk.settings();
    let mut settings = before.clone();
    ui.separator();
    offset(ui, "Offset of notes", &mut settings.notes_offset_ms);
    if with_clock {
        ui.checkbox(&mut settings.clock, "Send MIDI clock");
        offset(ui, "Offset of the clock", &mut settings.clock_offset_ms);
    }
    if settings != before {
        desk.configure(&settings);
    }
}

pub(super) fn early_drops(ui: &mut Ui, desk: &Desk) {
    let mut settings = desk.settings();
    let wait = ui.checkbox(&mut settings.wait_for_drops, "Early outputs wait to hear a drop");
    if wait
        .on_hover_text("Otherwise they fire it on the warning, which is wrong more often than not")
        .changed()
    {
        desk.configure(&settings);
    }
}

pub(super) fn offset(ui: &mut Ui, name: &str, offset_ms: &mut i16) {
    let hint = "Negative sends beats and warned drops early, for lights and programs that lag";
    ui.horizontal(|ui| {
        let label = ui.label(name).on_hover_text(hint);
        ui.add(number_field(offset_ms).range(OutputTiming::OFFSETS_MS).suffix(" ms"))
            .labelled_by(label.id)
            .on_hover_text(hint);
    });
}
