//! Saves the markers for other programs.

use crate::Instance;
use crate::file_picker::FilePicker;
use crate::theme::warning;
use egui::{RichText, Ui};
use rhythmoscope_formats::FileError;
use rhythmoscope_session::Study;
use rhythmoscope_session::export::{TimelineExport, TimelineFormat};
use std::path::PathBuf;

#[derive(Default)]
pub(super) struct ExportMenu {
    picker: FilePicker,
    format: Option<TimelineFormat>,
    /// Gives the count of edits that the file holds, or why there is no file.
    writing: Study<Result<(u64, PathBuf), FileError>>,
    exported_edits: u64,
}

impl ExportMenu {
    /// Without a project, only an export keeps the user's edits, and the button says so.
    pub fn button(&mut self, ui: &mut Ui, instance: &Instance, has_project: bool) {
        let history = instance.session.history();
        let (has_markers, edits) = (history.markers.iter().next().is_some(), history.markers.edits());
        drop(history);
        let is_at_risk = !has_project && has_markers && edits != self.exported_edits;
        let title = if is_at_risk { warning("Export!") } else { RichText::new("Export") };
        let button = ui.add_enabled_ui(has_markers, |ui| ui.menu_button(title, |ui| self.menu(ui)).response);
        let button = button.inner.on_disabled_hover_text("There are no markers yet");
        if is_at_risk {
            button.on_hover_text("Your edits to the markers end with this window unless you export them");
        }
    }

    fn menu(&mut self, ui: &mut Ui) {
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
            let history = instance.session.history();
            let (export, edits) = (TimelineExport::of(&history), history.markers.edits());
            drop(history);
            self.writing
                .start(&instance.session, move |_| export.write(&path, format).map(|()| (edits, path)));
        }
        if let Some(outcome) = self.writing.take() {
            *instance.notice.lock() = Some(match outcome {
                Ok((edits, path)) => {
                    self.exported_edits = edits;
                    format!("Saved {}.", path.display())
                }
                Err(error) => format!("Could not save {error}."),
            });
            ui.ctx().request_repaint();
        }
    }
}
