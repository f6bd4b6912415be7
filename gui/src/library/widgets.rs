//! What the parts of the page share.

use crate::{color, warning};
use egui::{ScrollArea, Ui};
use rhythmoscope::Section;
use rhythmoscope_formats::FileError;
use rhythmoscope_plots::overview::section_ink;
use std::path::Path;

/// How often the page looks for the threads' results.
pub(super) const POLL_S: f32 = 0.1;

pub(super) fn count_of(tracks: usize) -> String {
    format!("{tracks} track{}", if tracks == 1 { "" } else { "s" })
}

pub(super) fn list_failures(ui: &mut Ui, id: &str, failures: &[FileError], height: f32) {
    list_lines(ui, id, failures.len(), height, |ui, index| {
        let FileError { path, cause, .. } = &failures[index];
        let line = egui::Label::new(warning(format!("{}: {cause}", file_name(path))));
        ui.add(line.extend()).on_hover_text(format!("{}: {cause}", path.display()));
    });
}

/// Only the lines on show are drawn.
pub(super) fn list_lines(ui: &mut Ui, id: &str, count: usize, height: f32, line: impl Fn(&mut Ui, usize)) {
    if count > 0 {
        let area = ScrollArea::both().id_salt(id).max_height(height).min_scrolled_height(height);
        let line_height = ui.text_style_height(&egui::TextStyle::Body);
        area.show_rows(ui, line_height, count, |ui, shown| shown.for_each(|index| line(ui, index)));
    }
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub(super) fn section_color(section: &Section) -> egui::Color32 {
    color(section_ink(Some(section.role), None))
}

pub(super) fn rgb([red, green, blue]: [u8; 3]) -> egui::Color32 {
    egui::Color32::from_rgb(red, green, blue)
}

/// Black or white, whichever reads better on a pad's colour.
pub(super) fn text_on(fill: egui::Color32) -> egui::Color32 {
    if fill.intensity() > 0.45 { egui::Color32::BLACK } else { egui::Color32::WHITE }
}
