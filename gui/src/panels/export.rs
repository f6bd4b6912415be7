//! Saves the markers for other programs.

use crate::Instance;
use crate::file_picker::FilePicker;
use egui::Ui;
use rhythmoscope::live::Study;
use rhythmoscope_formats::timeline::{TimelineExport, TimelineFormat};

#[derive(Default)]
pub(super) struct Export {
    picker: FilePicker,
    format: Option<TimelineFormat>,
    writing: Study<String>,
}

impl Export {
    pub fn menu(&mut self, ui: &mut Ui) {
        for (format, title, extension) in [
            (TimelineFormat::Midi, "MIDI file with markers and tempo", "mid"),
            (TimelineFormat::Reaper, "REAPER markers", "csv"),
            (TimelineFormat::Audacity, "Audacity labels", "txt"),
        ] {
            if ui.add_enabled(!self.writing.is_running(), egui::Button::new(title)).clicked() {
                self.format = Some(format);
                self.picker.ask_to_save(title, "Rhythmoscope markers", extension);
            }
        }
    }

    pub fn ui(&mut self, ui: &Ui, instance: &Instance) {
        if let Some((path, format)) = self.picker.ui(ui).zip(self.format) {
            let export = TimelineExport::of(&instance.session.history());
            self.writing.start(&instance.session, move |_| match export.write(&path, format) {
                Ok(()) => format!("Saved {}.", path.display()),
                Err(error) => format!("Could not save {error}."),
            });
        }
        if let Some(outcome) = self.writing.take() {
            *instance.notice.lock() = Some(outcome);
            ui.ctx().request_repaint();
        }
    }
}
