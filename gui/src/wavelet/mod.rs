//! The wavelet page: the levels of the last seconds, scrolling with the music.

use crate::figure_view::FigureView;
use crate::tab::TabContext;
use crate::theme::muted;
use rhythmoscope_plots::figure::{Figure, Point};
use rhythmoscope_plots::wavelet::Live;
use rhythmoscope_session::Study;

#[derive(Default)]
pub(crate) struct WaveletTab {
    study: Study<WaveletResult>,
    /// Those of the last job that was started.
    inputs: Option<WaveletInputs>,
    shown: Option<WaveletResult>,
    /// A point on the ridge that the user clicked. It moves along as the ridge grows.
    picked: Option<Point>,
    clicks: u64,
    view: FigureView,
}

/// A job is due whenever one of these changes.
#[derive(Clone, Copy, PartialEq)]
struct WaveletInputs {
    step: i64,
    onset_revision: u64,
    clicks: u64,
}

struct WaveletResult {
    live: Live,
    figure: Figure,
    /// The picked ridge's period and tempo, and where to look for it next.
    picked: Option<(String, Point)>,
    clicks: u64,
}

impl WaveletTab {
    pub fn ui(&mut self, ui: &mut egui::Ui, context: &TabContext) {
        self.update(context);
        let Some(outcome) = &mut self.shown else { return };
        ui.horizontal(|ui| match &outcome.picked {
            Some((description, _)) => ui.label(description),
            None => {
                ui.label(muted("Click a ridge for its period and BPM. The shaded edge will still change."))
            }
        });
        outcome.live.scroll(&mut outcome.figure, context.now_s);
        let shown = self.view.show(ui, "Wavelet analysis", &outcome.figure, ui.available_size());
        if let Some((_, point)) = shown.clicked() {
            self.picked = Some(point);
            self.clicks += 1;
            self.update(context);
        }
    }

    /// Takes the worker's result, and gives it the next window if anything has changed.
    fn update(&mut self, context: &TabContext) {
        if let Some(outcome) = self.study.take() {
            if outcome.clicks == self.clicks {
                self.picked = outcome.picked.as_ref().map(|&(_, point)| point);
            }
            self.shown = Some(outcome);
        }
        let (now_s, picked, clicks) = (context.now_s, self.picked, self.clicks);
        let history = context.session.history();
        let inputs = WaveletInputs {
            step: (now_s / Live::STEP_S) as i64,
            onset_revision: history.onsets.revision(),
            clicks,
        };
        if self.inputs == Some(inputs) || self.study.is_running() {
            return;
        }
        let onsets = history.onset_list([now_s - Live::MEMORY_S, now_s]);
        drop(history);
        self.inputs = Some(inputs);
        self.study.start(context.session, move |_| {
            let live = Live::new(&onsets, now_s);
            let ridge = picked.and_then(|point| live.ridge_near(point));
            let picked = ridge.map(|ridge| (live.describe(ridge), live.newest_settled(ridge)));
            WaveletResult { figure: live.figure(ridge), picked, clicks, live }
        });
    }
}
