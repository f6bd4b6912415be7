//! The bar of parameters and menus.

use super::export::ExportMenu;
use super::menu::sticky_menu;
use super::network::OscMenu;
use super::outputs::{early_drops, midi_menu, midi_timing};
use crate::theme::muted;
use crate::typing::number_field;
use crate::{Host, Instance};
use egui::{Align, Button, Layout, Slider, SliderClamping, Ui};
use rhythmoscope::{Method, Settings};
use rhythmoscope_outputs::network::osc::Osc;
use rhythmoscope_session::{Preset, Setup};

/// The tempo ranges that DJ programs offer.
pub const USUAL_RANGES_BPM: [[f32; 2]; 3] = [[70.0, 140.0], [88.0, 175.0], [100.0, 200.0]];

#[derive(Default)]
pub(crate) struct Controls {
    osc: OscMenu,
    export: ExportMenu,
}

impl Controls {
    pub fn ui(&mut self, ui: &mut Ui, instance: &Instance, host: &mut dyn Host) {
        let before = host.setup();
        let mut setup = before;
        let (outputs, desk) = (instance.session.outputs(), instance.session.desk());
        ui.horizontal(|ui| {
            ui.spacing_mut().slider_width = ((ui.available_width() - 740.0) / 3.0).clamp(36.0, 120.0);
            ui.spacing_mut().item_spacing.x = 5.0;
            sliders(ui, &mut setup.settings);
            let freeze = ui.add(Button::new("Freeze").selected(setup.freeze));
            setup.freeze ^=
                freeze.on_hover_text("Stop listening, and hold the picture and the outputs").clicked();
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add_space(4.0);
                sticky_menu(ui, "Options", |ui| {
                    options(ui, &mut setup, host.has_project());
                    ui.separator();
                    early_drops(ui, desk);
                });
                self.export.button(ui, instance, host.has_project());
                let is_on = outputs.settings::<Osc>().iter().any(|target| target.enabled);
                sticky_menu(ui, if is_on { "OSC on" } else { "OSC" }, |ui| self.osc.ui(ui, outputs));
                if host.has_midi() {
                    sticky_menu(ui, "MIDI", |ui| {
                        midi_menu(ui, &mut setup);
                        midi_timing(ui, desk, host.runs_shows());
                    });
                }
                ui.menu_button("Presets", |ui| presets(ui, &mut setup.settings));
            });
        });
        self.export.ui(ui, instance);
        self.osc.dialog(ui, outputs);
        if setup != before {
            host.apply(setup);
        }
    }
}

fn sliders(ui: &mut Ui, settings: &mut Settings) {
    let percent = |value| {
        Slider::new(value, 0.0..=1.0)
            .custom_formatter(|value, _| format!("{:.0}", 100.0 * value))
            .custom_parser(|text| text.trim().parse().ok().map(|percent: f64| percent / 100.0))
            .suffix(" %")
    };
    let length = Slider::new(&mut settings.section_length_s, Settings::SECTION_LENGTHS_S)
        .logarithmic(true)
        .custom_formatter(|value, _| format!("{value:.0}"))
        .suffix(" s");
    let sliders = [
        (
            "Transients",
            percent(&mut settings.transient_sensitivity),
            "Higher hears softer notes, down to every ghost note",
        ),
        (
            "Sections",
            percent(&mut settings.section_sensitivity),
            "Higher marks smaller changes as new sections",
        ),
        ("Length", length, "How long a section typically lasts in this music"),
    ];
    for (name, slider, hint) in sliders {
        let label = ui.label(muted(name)).on_hover_text(hint);
        // A slider that only shows a value must not write it back.
        let slider = slider.clamping(SliderClamping::Edits).update_while_editing(false);
        ui.add(slider).labelled_by(label.id).on_hover_text(hint);
    }
}

fn presets(ui: &mut Ui, settings: &mut Settings) {
    for preset in Preset::ALL {
        let mut chosen = preset.settings();
        chosen.bpm_range = settings.bpm_range;
        ui.selectable_value(settings, chosen, preset.name).on_hover_text(preset.hint);
    }
}

fn tempo_range(ui: &mut Ui, range: &mut [f32; 2]) {
    let hint = "Music outside this range is counted at half or double its tempo";
    ui.label(muted("Tempo range")).on_hover_text(hint);
    ui.horizontal(|ui| {
        ui.selectable_value(range, Settings::default().bpm_range, "Any");
        for [low, high] in USUAL_RANGES_BPM {
            ui.selectable_value(range, [low, high], format!("{low}–{high}")).on_hover_text(hint);
        }
    });
    ui.horizontal(|ui| {
        for (name, bpm) in ["From", "to"].into_iter().zip(range) {
            let label = ui.label(muted(name));
            let value = number_field(bpm).range(Settings::TEMPI_BPM).clamp_existing_to_range(false);
            ui.add(value.max_decimals(0).suffix(" BPM")).labelled_by(label.id).on_hover_text(hint);
        }
    });
}

fn options(ui: &mut Ui, setup: &mut Setup, has_project: bool) {
    ui.label(muted("Find sections by"));
    ui.radio_value(&mut setup.settings.method, Method::Fused, "Everything")
        .on_hover_text("Rhythm, timbre, energy, harmony and repetition, quickly and on downbeats");
    ui.radio_value(&mut setup.settings.method, Method::Rhythm, "Rhythm alone")
        .on_hover_text("Jensen's method: deaf to timbre, and some 12 s late");
    ui.separator();
    tempo_range(ui, &mut setup.settings.bpm_range);
    if has_project {
        ui.separator();
        ui.checkbox(&mut setup.follow_transport, "Follow the transport")
            .on_hover_text("Switch off to keep listening while the host is stopped");
    }
}
