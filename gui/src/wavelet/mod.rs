//! The wavelet page.

use crate::tab::TabContext;

#[derive(Default)]
pub(crate) struct WaveletTab {}

impl WaveletTab {
    pub fn ui(&mut self, _ui: &mut egui::Ui, _context: &TabContext) {}
}
