//! The similarity page: Jensen's matrix and scale space, for the stretch that the timeline spans.

use crate::figure_view::FigureView;
use crate::tab::TabContext;
use rhythmoscope::{Column, Settings};
use rhythmoscope_plots::figure::Figure;
use rhythmoscope_plots::similarity;
use rhythmoscope_session::Study;

/// The novelty at the view's ends depends on music this far outside it.
const MARGIN_S: f64 = 20.0;

#[derive(Default)]
pub(crate) struct SimilarityTab {
    study: Study<Figure>,
    /// Those of the last job that was started. A job is due whenever one changes.
    inputs: Option<(u64, [i64; 2], Settings)>,
    shown: Option<Figure>,
    view: FigureView,
}

impl SimilarityTab {
    pub fn ui(&mut self, ui: &mut egui::Ui, context: &TabContext, settings: Settings) {
        self.update(context, settings);
        let Some(figure) = &mut self.shown else { return };
        figure.panels.iter_mut().for_each(|panel| panel.x.range = context.visible_s);
        figure.panels[0].y.range = context.visible_s;
        self.view.show(ui, "Self-similarity", figure, ui.available_size());
    }

    fn update(&mut self, context: &TabContext, settings: Settings) {
        self.shown = self.study.take().or(self.shown.take());
        let (history, range_s @ [from_s, to_s]) = (context.session.history(), context.visible_s);
        let inputs =
            Some((history.outlines.revision(), range_s.map(|it| (it / Column::STEP_S) as i64), settings));
        if self.inputs == inputs || self.study.is_running() {
            return;
        }
        let outlines = history.outlines.within([from_s - MARGIN_S, to_s + MARGIN_S]);
        let columns: Vec<_> = outlines.map(|(time_s, outline)| (time_s, *outline)).collect();
        drop(history);
        self.inputs = inputs;
        self.study.start(context.session, move |_| similarity::figure(&columns, range_s, settings));
    }
}
