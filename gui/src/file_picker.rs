//! A file dialog inside the editor. The system's own would need libraries that a plugin cannot
//! count on, and would block the host's thread.

use crate::theme::{muted, warning};
use egui::{Button, Id, Modal, ScrollArea, TextEdit, Ui};
use std::path::{Path, PathBuf};

/// Asks for one file, by mouse alone.
#[derive(Default)]
pub(crate) struct FilePicker {
    /// Kept from one use to the next.
    folder: Option<PathBuf>,
    dialog: Option<Dialog>,
}

struct Dialog {
    title: String,
    extension: String,
    /// The name to save under. `None` when opening.
    name: Option<String>,
    /// Whether it is a file, and its name, so that folders sort first.
    entries: Result<Vec<(bool, String)>, String>,
}

impl FilePicker {
    /// Asks for an existing file with an extension.
    pub fn ask_to_open(&mut self, title: &str, extension: &str) {
        self.ask(title, extension, None);
    }

    /// Asks where to save, and offers a name.
    pub fn ask_to_save(&mut self, title: &str, stem: &str, extension: &str) {
        self.ask(title, extension, Some(format!("{stem}.{extension}")));
    }

    fn ask(&mut self, title: &str, extension: &str, name: Option<String>) {
        let folder = self.folder.get_or_insert_with(|| dirs::home_dir().unwrap_or_else(std::env::temp_dir));
        let entries = list(folder, extension);
        self.dialog =
            Some(Dialog { title: title.to_owned(), extension: extension.to_owned(), name, entries });
    }

    /// Call in every frame. Returns the file in the frame in which it is chosen.
    pub fn ui(&mut self, ui: &Ui) -> Option<PathBuf> {
        let (dialog, folder) = (self.dialog.as_mut()?, self.folder.as_mut()?);
        let modal = Modal::new(Id::unique(&dialog.title)).show(ui.ctx(), |ui| dialog.ui(ui, folder));
        if modal.inner.is_some() || modal.should_close() {
            self.dialog = None;
        }
        modal.inner
    }
}

impl Dialog {
    fn ui(&mut self, ui: &mut Ui, folder: &mut PathBuf) -> Option<PathBuf> {
        ui.set_width(440.0);
        ui.heading(&self.title);
        let (mut next_folder, mut chosen) = (None, None);
        ui.horizontal(|ui| {
            let places = [
                ("Up", folder.parent().map(Path::to_owned)),
                ("Home", dirs::home_dir()),
                ("Desktop", dirs::desktop_dir()),
                ("Music", dirs::audio_dir()),
            ];
            for (name, place) in places.into_iter().filter(|(_, place)| place.is_some()) {
                if ui.button(name).clicked() {
                    next_folder = place;
                }
            }
        });
        ui.label(muted(folder.display().to_string()));
        ScrollArea::vertical().max_height(240.0).auto_shrink(false).show(ui, |ui| match &self.entries {
            Err(cause) => _ = ui.label(warning(cause)),
            Ok(entries) => {
                for (is_file, entry) in entries {
                    if ui
                        .selectable_label(false, if *is_file { entry.clone() } else { format!("{entry}/") })
                        .clicked()
                    {
                        match (is_file, &mut self.name) {
                            (false, _) => next_folder = Some(folder.join(entry)),
                            (true, Some(name)) => name.clone_from(entry),
                            (true, None) => chosen = Some(folder.join(entry)),
                        }
                    }
                }
            }
        });
        ui.horizontal(|ui| {
            if let Some(name) = &mut self.name {
                chosen = save_row(ui, name, folder);
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
        if let Some(next_folder) = next_folder {
            self.entries = list(&next_folder, &self.extension);
            *folder = next_folder;
        }
        chosen
    }
}

fn save_row(ui: &mut Ui, name: &mut String, folder: &Path) -> Option<PathBuf> {
    ui.add(TextEdit::singleline(name).desired_width(200.0));
    let path = folder.join(name.trim());
    if !path.is_file() {
        return ui.add_enabled(!name.trim().is_empty(), Button::new("Save")).clicked().then_some(path);
    }
    if ui.button("Keep both").clicked() {
        let [stem, extension] =
            [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().display());
        return (2..)
            .map(|copy| path.with_file_name(format!("{stem} {copy}.{extension}")))
            .find(|path| !path.exists());
    }
    ui.button(warning("Replace")).clicked().then_some(path)
}

fn list(folder: &Path, extension: &str) -> Result<Vec<(bool, String)>, String> {
    let entries =
        folder.read_dir().map_err(|error| format!("This folder cannot be read: {}", error.kind()))?;
    let wanted = |path: PathBuf| {
        let name = path.file_name()?.to_str().filter(|name| !name.starts_with('.'))?.to_owned();
        let is_file = !path.is_dir();
        (!is_file || path.extension()?.eq_ignore_ascii_case(extension)).then_some((is_file, name))
    };
    let mut entries: Vec<_> = entries.flatten().filter_map(|entry| wanted(entry.path())).collect();
    entries.sort_by_cached_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    Ok(entries)
}
