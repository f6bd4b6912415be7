//! A file dialog inside the editor. The system's own would need libraries that a plugin cannot
//! count on, and would block the host's thread.

use crate::theme::{muted, warning};
use egui::{Button, Id, Modal, ScrollArea, TextEdit, Ui};
use std::path::{Path, PathBuf};

/// Asks for one file or folder, by mouse alone.
#[derive(Default)]
pub struct FilePicker {
    /// Kept from one use to the next.
    folder: Option<PathBuf>,
    dialog: Option<Dialog>,
}

type PathFilter = Box<dyn Fn(&Path) -> bool + Send + Sync>;

struct Dialog {
    title: String,
    is_shown: PathFilter,
    /// The button that takes the folder on show, if one may be chosen.
    folder_button: Option<&'static str>,
    places: Vec<(String, PathBuf)>,
    /// The name to save under. `None` when opening.
    name: Option<String>,
    /// Whether it is a file, and its name, so that folders sort first.
    entries: Result<Vec<(bool, String)>, String>,
}

impl FilePicker {
    /// Asks for an existing file with an extension.
    pub fn ask_to_open(&mut self, title: &str, extension: &str) {
        self.ask(title, with_extension(extension), None, None);
    }

    /// Asks where to save, and offers a name.
    pub fn ask_to_save(&mut self, title: &str, stem: &str, extension: &str) {
        self.ask(title, with_extension(extension), Some(format!("{stem}.{extension}")), None);
    }

    /// Asks for a folder, which `button` takes, or for one of the files that are shown.
    pub fn ask_for_folder(&mut self, title: &str, button: &'static str, is_shown: fn(&Path) -> bool) {
        self.ask(title, Box::new(is_shown), None, Some(button));
    }

    fn ask(
        &mut self,
        title: &str,
        is_shown: PathFilter,
        name: Option<String>,
        folder_button: Option<&'static str>,
    ) {
        let folder = self.folder.get_or_insert_with(|| dirs::home_dir().unwrap_or_else(std::env::temp_dir));
        let (title, entries) = (title.to_owned(), list(folder, &is_shown));
        self.dialog = Some(Dialog { title, is_shown, folder_button, places: places(), name, entries });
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
        ui.horizontal_wrapped(|ui| {
            let up = folder.parent().map(|parent| ("Up", parent));
            for (name, place) in
                up.into_iter().chain(self.places.iter().map(|(name, place)| (&**name, &**place)))
            {
                if ui.button(name).clicked() {
                    next_folder = Some(place.to_owned());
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
            if self.folder_button.is_some_and(|text| ui.button(text).clicked()) {
                chosen = Some(folder.clone());
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
        if let Some(next_folder) = next_folder {
            self.entries = list(&next_folder, &self.is_shown);
            *folder = next_folder;
        }
        chosen
    }
}

fn with_extension(extension: &str) -> PathFilter {
    let extension = extension.to_owned();
    Box::new(move |path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(&extension)))
}

/// The user's own folders, and the drives.
fn places() -> Vec<(String, PathBuf)> {
    let own = [("Home", dirs::home_dir()), ("Desktop", dirs::desktop_dir()), ("Music", dirs::audio_dir())];
    let own = own.into_iter().filter_map(|(name, place)| Some((name.to_owned(), place?)));
    let letters = ('C'..='Z')
        .filter(|_| cfg!(windows))
        .map(|letter| (format!("{letter}:"), format!("{letter}:\\").into()));
    let mounts = ["/Volumes", "/run/media", "/media"]
        .map(PathBuf::from)
        .into_iter()
        .find(|it| cfg!(unix) && it.is_dir());
    own.chain(letters)
        .chain(mounts.map(|it| ("Drives".to_owned(), it)))
        .filter(|(_, place)| place.is_dir())
        .collect()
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

fn list(folder: &Path, is_shown: &PathFilter) -> Result<Vec<(bool, String)>, String> {
    let entries =
        folder.read_dir().map_err(|error| format!("This folder cannot be read: {}", error.kind()))?;
    let wanted = |path: PathBuf| {
        let name = path.file_name()?.to_str().filter(|name| !name.starts_with('.'))?.to_owned();
        let is_file = !path.is_dir();
        (!is_file || is_shown(&path)).then_some((is_file, name))
    };
    let mut entries: Vec<_> = entries.flatten().filter_map(|entry| wanted(entry.path())).collect();
    entries.sort_by_cached_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    Ok(entries)
}
