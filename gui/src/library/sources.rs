//! The ways to add tracks: dropping, a dialog, and the libraries that were found.

use crate::{FilePicker, muted};
use egui::{RichText, Ui};
use rhythmoscope_formats::audio::is_audio;
use rhythmoscope_formats::dj::Program;
use rhythmoscope_formats::playlist::is_playlist;
use rhythmoscope_library::{TrackList, usual_places};
use std::path::{Path, PathBuf};

pub(super) struct Sources {
    picker: FilePicker,
    found: Vec<(Program, PathBuf)>,
}

impl Sources {
    pub fn new() -> Self {
        Self { picker: FilePicker::default(), found: usual_places::libraries() }
    }

    /// Call in every frame.
    pub fn take_in(&mut self, ui: &mut Ui, list: &mut TrackList) {
        let dropped = ui.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
        let paths: Vec<PathBuf> =
            dropped.iter().map(|file| file.path().to_owned()).chain(self.picker.ui(ui)).collect();
        if !paths.is_empty() {
            list.add(paths);
        }
    }

    pub fn buttons(&mut self, ui: &mut Ui, list: &mut TrackList) {
        self.add_button(ui);
        if self.found.iter().any(|library| !list.libraries.contains(library)) {
            ui.menu_button("Libraries", |ui| self.offers(ui, list));
        }
    }

    /// In place of an empty table.
    pub fn welcome(&mut self, ui: &mut Ui, list: &mut TrackList) {
        ui.vertical_centered(|ui| {
            ui.add_space(0.28 * ui.available_height());
            let heading = if list.searches > 0 { "Looking for tracks" } else { "Drop your music here" };
            ui.label(RichText::new(heading).size(28.0));
            ui.label(muted("Files, folders, playlists, or a library of rekordbox, Traktor or VirtualDJ. Adding changes none of them."));
            ui.add_space(14.0);
            self.add_button(ui);
            self.offers(ui, list);
        });
    }

    fn add_button(&mut self, ui: &mut Ui) {
        if ui.button("Add…").on_hover_text("Or drop files and folders on the window").clicked() {
            let is_shown =
                |path: &Path| is_audio(path) || is_playlist(path) || Program::of_library(path).is_some();
            self.picker.ask_for_folder(
                "Add a folder, a track, a playlist or a library",
                "Add this folder",
                is_shown,
            );
        }
    }

    fn offers(&self, ui: &mut Ui, list: &mut TrackList) {
        for library @ (program, path) in &self.found {
            if !list.libraries.contains(library)
                && ui.button(format!("Add the {} library {}", program.name(), path.display())).clicked()
            {
                list.add(vec![path.clone()]);
            }
        }
    }
}
