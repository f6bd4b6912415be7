//! The patterns page.

use crate::tab::TabContext;

#[derive(Default)]
pub(crate) struct PatternsTab {}

impl PatternsTab {
    pub fn ui(&mut self, _ui: &mut egui::Ui, _context: &TabContext) {}
}
