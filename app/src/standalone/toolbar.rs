//! The standalone's device menus.

use crate::library_link::LibraryLink;
use crate::settings::Preferences;
use crate::supervisor::{Supervisor, SupervisorCommand};
use egui::{ComboBox, Label, Ui};
use rhythmoscope_gui::library::LibraryPage;
use rhythmoscope_gui::{Host, number_field, warning, with_stable_ids};
use rhythmoscope_outputs::network::OutputStatus;
use rhythmoscope_session::Setup;

pub struct Toolbar {
    supervisor: Supervisor,
    preferences: Preferences,
    library: LibraryPage,
    link: LibraryLink,
}

impl Toolbar {
    pub fn new(
        supervisor: Supervisor,
        preferences: Preferences,
        library: LibraryPage,
        link: LibraryLink,
    ) -> Self {
        Self { supervisor, preferences, library, link }
    }

    /// `unset` is the entry for no choice. Opening a menu looks for new devices.
    fn menu(&self, ui: &mut Ui, title: &str, chosen: &mut Option<String>, unset: &str, names: &[String]) {
        let label = ui.label(title);
        let shown = chosen.clone().unwrap_or(unset.to_owned());
        let menu = ComboBox::from_id_salt(title).selected_text(shown).width(130.0).truncate();
        let button = ui.allocate_ui([130.0, 20.0].into(), |ui| {
            menu.show_ui(ui, |ui| {
                ui.selectable_value(chosen, None, unset);
                names.iter().for_each(|name| _ = ui.selectable_value(chosen, Some(name.clone()), name));
            })
        });
        if button.inner.response.labelled_by(label.id).clicked() {
            self.supervisor.send(SupervisorCommand::Scan);
        }
    }
}

impl Host for Toolbar {
    fn setup(&self) -> Setup {
        self.preferences.setup
    }

    fn apply(&mut self, setup: Setup) {
        self.preferences.setup = setup;
        self.supervisor.send(SupervisorCommand::Apply(self.preferences.clone()));
    }

    fn runs_shows(&self) -> bool {
        true
    }

    fn midi_status(&self) -> Option<OutputStatus> {
        self.supervisor.status.lock().midi.clone()
    }

    fn has_library(&self) -> bool {
        true
    }

    fn library(&mut self, ui: &mut Ui) {
        self.library.ui(ui);
        if let Some(list) = self.library.list() {
            self.link.offer(list);
        }
    }

    fn has_toolbar(&self) -> bool {
        true
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        let status = self.supervisor.status.lock().clone();
        let mut connections = self.preferences.connections.clone();
        ui.vertical(|ui| {
            if let Some(problem) = &status.problem {
                ui.add(Label::new(warning(problem).size(18.0)).wrap());
            }
            let row = |ui: &mut Ui| {
                let automatic = if connections.input.is_none() {
                    format!("Automatic: {}", status.input)
                } else {
                    "Automatic".to_owned()
                };
                self.menu(ui, "Input", &mut connections.input, &automatic, &status.devices.inputs);
                ui.add(
                    number_field(&mut connections.input_channel)
                        .range(1..=128)
                        .speed(0.05)
                        .prefix("from channel "),
                );
                ui.checkbox(&mut connections.monitor, "Monitor")
                    .on_hover_text("Play the input on the speakers. With a microphone this can howl.");
                self.menu(ui, "MIDI in", &mut connections.midi_input, "None", &status.devices.midi_inputs);
                self.menu(ui, "MIDI out", &mut connections.midi_output, "None", &status.devices.midi_outputs);
            };
            with_stable_ids(ui, "devices", |ui| ui.horizontal(row));
        });
        if connections != self.preferences.connections {
            self.preferences.connections = connections;
            self.supervisor.send(SupervisorCommand::Apply(self.preferences.clone()));
        }
    }
}
