//! The range of tempo that tracks are counted in. A change analyses them all again, so it is asked about first.

use super::widgets::count_of;
use crate::{USUAL_RANGES_BPM, muted};
use egui::{Id, Modal, Ui};
use rhythmoscope::Settings;
use rhythmoscope_library::TrackList;

#[derive(Default)]
pub(super) struct TempoRangeMenu {
    /// Chosen, and not yet confirmed.
    proposed_bpm: Option<[f32; 2]>,
}

impl TempoRangeMenu {
    pub fn ui(&mut self, ui: &mut Ui, list: &mut TrackList) {
        let current = list.pool().settings.bpm_range;
        let menu = ui.menu_button(format!("Analysis: {}", title(current)), |ui| {
            ui.label(muted("Count every track at"));
            for range in [Settings::default().bpm_range].into_iter().chain(USUAL_RANGES_BPM) {
                if ui.selectable_label(range == current, title(range)).clicked() && range != current {
                    self.proposed_bpm = Some(range);
                }
            }
        });
        menu.response.on_hover_text("Music outside this range is counted at half or double its tempo");
        if let Some(range) = self.proposed_bpm {
            let modal = Modal::new(Id::unique("tempo range")).show(ui.ctx(), |ui| confirm(ui, range, list));
            self.proposed_bpm.take_if(|_| modal.should_close());
        }
    }
}

fn confirm(ui: &mut Ui, range_bpm: [f32; 2], list: &mut TrackList) {
    ui.set_width(420.0);
    ui.heading(format!("Count every track at {}?", title(range_bpm)));
    ui.label(format!(
        "This hides no track. It analyses the whole list again, {}, so tempos, grids and cues may change. \
         What you corrected stays.",
        count_of(list.rows.len())
    ));
    ui.horizontal(|ui| {
        if ui.button("Analyse again").clicked() {
            list.set_bpm_range(range_bpm);
            ui.close();
        }
        if ui.button("Cancel").clicked() {
            ui.close();
        }
    });
}

fn title([lowest, highest]: [f32; 2]) -> String {
    let is_any = [lowest, highest] == Settings::default().bpm_range;
    if is_any { "any tempo".to_owned() } else { format!("{lowest}–{highest} BPM") }
}
