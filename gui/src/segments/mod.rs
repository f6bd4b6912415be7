//! The segments page.

use crate::tab::TabContext;

#[derive(Default)]
pub(crate) struct SegmentsTab {}

impl SegmentsTab {
    pub fn ui(&mut self, _ui: &mut egui::Ui, _context: &TabContext) {}
}
