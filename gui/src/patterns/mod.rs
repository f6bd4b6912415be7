//! The pattern browser: a model's parts by layer, and where the selected one occurs.

mod source;

use crate::figure_view::FigureView;
use crate::tab::TabContext;
use crate::theme::muted;
use egui::{Button, CursorIcon, Ui};
use rhythmoscope::patterns::{Inference, Model};
use rhythmoscope_plots::figure::Figure;
use rhythmoscope_plots::patterns as figure;
use rhythmoscope_session::Study;
use source::ModelSource;
use std::sync::Arc;

/// τ_H while gaps are allowed: one event in four.
const HALLUCINATION: f64 = 0.25;
/// A click on the timeline shows this much around it, enough to tell single onsets apart.
const CLOSE_UP_S: f64 = 10.0;

#[derive(Default)]
pub(crate) struct PatternsTab {
    source: ModelSource,
    /// The id of the part that the user clicked.
    selected: Option<u32>,
    allows_gaps: bool,
    shows_overlaps: bool,
    /// The middle of the close-up, if one is shown.
    close_up_s: Option<f64>,
    /// What the latest search was started for.
    searched: Option<PatternSearch>,
    /// Gives a figure and the model that it shows.
    searching: Study<(Figure, Arc<Model>)>,
    view: FigureView,
}

/// All that the picture depends on.
#[derive(Clone, PartialEq)]
struct PatternSearch {
    model: Arc<Model>,
    part: u32,
    inference: Inference,
    heard_s: [f64; 2],
    close_up_s: Option<[f64; 2]>,
    onsets_revision: u64,
}

impl PatternsTab {
    pub fn ui(&mut self, ui: &mut Ui, context: &TabContext) {
        if self.source.poll(ui, context.session) {
            (self.selected, self.close_up_s) = (None, None);
        }
        ui.horizontal(|ui| {
            self.source.buttons(ui, context.session);
            if self.source.model().is_some() {
                ui.separator();
                self.options(ui);
            }
        });
        self.source.status(ui);

        let Some(model) = self.source.model().cloned() else {
            let invitation = "Play some music and learn its rhythmic patterns, or load a saved model.";
            ui.centered_and_justified(|ui| ui.label(muted(invitation)));
            return;
        };
        self.browser(ui);
        self.search(model, context);
    }

    fn options(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.allows_gaps, "Allow gaps")
            .on_hover_text("Find a pattern even where a quarter of its strokes are missing (hallucination)");
        ui.checkbox(&mut self.shows_overlaps, "Show overlaps")
            .on_hover_text("Keep the occurrences that stronger ones already explain (no inhibition)");
        let zoom_out = ui.add_enabled(self.close_up_s.is_some(), Button::new("Zoom out"));
        if zoom_out.on_disabled_hover_text("Click the timeline to look closer").clicked() {
            self.close_up_s = None;
        }
    }

    fn browser(&mut self, ui: &mut Ui) {
        let Some((figure, model)) = self.searching.result() else { return };
        let name = format!("Pattern browser. {}", figure.panels[figure::OCCURRENCES_PANEL].title);
        let shown = self.view.show(ui, &name, figure, ui.available_size());
        let Some((panel, point)) =
            shown.response.hover_pos().and_then(|position| shown.locate(position)).or(shown.clicked())
        else {
            return;
        };
        let is_clicked = shown.response.clicked();
        if panel >= figure::OCCURRENCES_PANEL {
            ui.set_cursor_icon(CursorIcon::ZoomIn);
            self.close_up_s = is_clicked.then_some(point[0]).or(self.close_up_s);
        } else if let Some(part) = figure::part_at(model, point) {
            ui.set_cursor_icon(CursorIcon::PointingHand);
            self.selected = is_clicked.then_some(part.id).or(self.selected);
        }
    }

    /// Looks for the parts in the stretch that the timeline shows, if anything has changed.
    fn search(&mut self, model: Arc<Model>, context: &TabContext) {
        let mut inference = if self.shows_overlaps { Inference::EXACT } else { Inference::default() };
        inference.hallucination = if self.allows_gaps { HALLUCINATION } else { 0.0 };
        let close_up_s = self.close_up_s.map(|middle_s| [-0.5, 0.5].map(|side| middle_s + side * CLOSE_UP_S));
        // A close-up stays put while the timeline scrolls on, and its patterns reach past its edges.
        let heard_s =
            close_up_s.map_or(context.visible_s, |[from_s, to_s]| [from_s - CLOSE_UP_S, to_s + CLOSE_UP_S]);
        let history = context.session.history();
        let search = PatternSearch {
            part: self.selected.and_then(|id| model.part(id)).unwrap_or(&model.layers()[0].parts[0]).id,
            model,
            inference,
            // Whole seconds, or each step of the playhead would start a search.
            heard_s: [heard_s[0].floor(), heard_s[1].ceil()],
            close_up_s,
            onsets_revision: history.onsets.revision(),
        };
        if self.searched.as_ref() == Some(&search) || self.searching.is_running() {
            return;
        }
        let piece = history.onset_list(search.heard_s);
        drop(history);
        self.searched = Some(search.clone());
        self.searching.start(context.session, move |_| {
            let PatternSearch { model, part, inference, close_up_s, .. } = search;
            (figure::browser(&model, &piece, &model.find(&piece, &inference), part, close_up_s), model)
        });
    }
}
