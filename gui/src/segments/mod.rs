//! The segments page: one of the five plots, beside the figures and rhythms of the same onsets.

mod findings;

use crate::figure_view::FigureView;
use crate::tab::TabContext;
use crate::theme::muted;
use egui::{Align, Layout, ScrollArea, Ui, vec2};
use rhythmoscope::OnsetList;
use rhythmoscope::segments::{Analysis, Error, Options, analyze};
use rhythmoscope_plots::figure::{Axis, Figure, Panel};
use rhythmoscope_plots::segments::PlotKind;
use rhythmoscope_session::Study;

const KINDS: [(PlotKind, &str); 5] = [
    (PlotKind::PatternDuration, "Pattern and duration"),
    (PlotKind::Phase, "Phase"),
    (PlotKind::Raster, "Raster"),
    (PlotKind::Ratio, "Ratios"),
    (PlotKind::Triangle, "Triangle"),
];
/// How far back the page can look.
const MEMORIES: [(f64, &str); 4] = [(15.0, "15 s"), (30.0, "30 s"), (60.0, "1 min"), (240.0, "4 min")];
/// While the music plays the page moves on in steps this long, and so clusters twice a second.
const STEP_S: f64 = 0.5;
/// A longer gap is a break in the playing: a bar at 60 BPM.
const REST_S: f64 = 4.0;
/// The least cluster size and count of a transition that eight bars can reach.
const FEW_REPEATS: usize = 5;
const FINDINGS_WIDTH: f32 = 210.0;

pub(crate) struct SegmentsTab {
    kind: PlotKind,
    memory_s: f64,
    few_repeats: bool,
    /// What the last job was given.
    asked: Option<Question>,
    study: Study<Answer>,
    view: FigureView,
}

#[derive(Clone, PartialEq)]
struct Question {
    kind: PlotKind,
    options: Options,
    onsets: OnsetList,
}

struct Answer {
    figure: Figure,
    analysis: Option<Analysis>,
}

impl Default for SegmentsTab {
    fn default() -> Self {
        Self {
            kind: PlotKind::default(),
            memory_s: MEMORIES[2].0,
            few_repeats: false,
            asked: None,
            study: Study::default(),
            view: FigureView::default(),
        }
    }
}

impl SegmentsTab {
    pub fn ui(&mut self, ui: &mut Ui, context: &TabContext) {
        ui.horizontal(|ui| self.controls(ui, context));
        let question = self.question(context);
        if self.asked.as_ref() != Some(&question) {
            let for_job = question.clone();
            if self.study.start(context.session, move |_| for_job.answer()) {
                self.asked = Some(question);
            }
        }

        let Some(answer) = self.study.result() else { return };
        let room = ui.available_size();
        ui.horizontal_top(|ui| {
            self.view.show(ui, "Segment plot", &answer.figure, room - vec2(FINDINGS_WIDTH, 0.0));
            if let Some(analysis) = &answer.analysis {
                ui.vertical(|ui| ScrollArea::vertical().show(ui, |ui| findings::ui(ui, analysis)));
            }
        });
    }

    fn controls(&mut self, ui: &mut Ui, context: &TabContext) {
        for (kind, name) in KINDS {
            ui.selectable_value(&mut self.kind, kind, name);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.checkbox(&mut self.few_repeats, "Few repeats").on_hover_text(
                "Find rhythms that come only 5 times, for a short passage. Otherwise it takes 15, as published.",
            );
            ui.separator();
            if let Some(section) = &context.selected {
                ui.label(muted(format!("Studying {}", section.title)));
                return;
            }
            for (memory_s, name) in MEMORIES.into_iter().rev() {
                ui.selectable_value(&mut self.memory_s, memory_s, name);
            }
            ui.label(muted("The last"));
        });
    }

    fn question(&self, context: &TabContext) -> Question {
        let stepped = |time_s: f64| (time_s / STEP_S).floor() * STEP_S;
        let range_s = match context.selected.as_ref().map(|section| section.range_s) {
            Some([start_s, end_s]) if (end_s - context.now_s).abs() < STEP_S => {
                [start_s, stepped(end_s).max(start_s)]
            }
            Some(range_s) => range_s,
            None => {
                let end_s = stepped(context.now_s.min(context.visible_s[1]));
                [end_s - self.memory_s, end_s]
            }
        };
        let mut options = Options::default();
        (options.length, options.max_interval_s) = (self.kind.length(), Some(REST_S));
        if self.few_repeats {
            (options.min_cluster_size, options.min_transitions) = (FEW_REPEATS, FEW_REPEATS);
        }
        Question { kind: self.kind, options, onsets: context.session.history().onset_list(range_s) }
    }
}

impl Question {
    fn answer(self) -> Answer {
        let waiting = match analyze(&[self.onsets], &self.options) {
            Ok(analysis) => return Answer { figure: self.kind.figure(&analysis), analysis: Some(analysis) },
            Err(Error::TooShort { needed, .. }) => format!("Waiting for {needed} onsets in a row"),
            Err(error) => error.to_string(),
        };
        let blank = Axis::blank([0.0, 1.0]);
        let panel = Panel { waiting: Some(waiting), ..Panel::new(blank.clone(), blank) };
        Answer { figure: Figure::single(panel), analysis: None }
    }
}
