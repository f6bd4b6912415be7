//! The main page: the timeline over the scatter, the recurrence curve and the meters.

mod hindsight;
mod marker_tools;
mod navigation;

use crate::Host;
use crate::figure_view::FigureView;
use crate::tab::TabContext;
use egui::{Align, Layout, Ui, vec2};
use hindsight::Hindsight;
use marker_tools::MarkerTools;
use navigation::Navigation;
use rhythmoscope_plots::figure::{Figure, Panel};
use rhythmoscope_plots::overview::{Timeline, meters, recurrence_curve, sections_panel, time_axis};
use rhythmoscope_plots::segments::recent_scatter;
use rhythmoscope_session::Session;

/// The timeline's share of the page's height.
const TIMELINE_SHARE: f32 = 0.62;
/// More than the scatter shows.
const RECENT_S: f64 = 30.0;
const STRIP_HEIGHT: f32 = 62.0;

#[derive(Default)]
pub(crate) struct OverviewTab {
    navigation: Navigation,
    marker_tools: MarkerTools,
    hindsight: Hindsight,
    timeline: Timeline,
    timeline_view: FigureView,
}

impl OverviewTab {
    pub fn ui(&mut self, ui: &mut Ui, session: &Session, host: &mut dyn Host, span_s: &mut f64) {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.navigation.buttons(ui, &session.history(), span_s);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    self.hindsight.button(ui, session, host.setup().settings);
                    self.marker_tools.buttons(ui, &mut session.history())
                });
            });
        });

        // The history is let go before drawing, which takes far longer than reading it.
        let history = session.history();
        let now_s = history.now_s();
        let timeline = self.timeline.live(&history, self.navigation.range_s(&history, *span_s));
        let details = [
            (
                "Interval pairs",
                0.31,
                Figure::single(recent_scatter(&history.onset_list([now_s - RECENT_S, now_s]), now_s)),
            ),
            ("Recurrence curve", 0.47, Figure::single(recurrence_curve(&history.curve))),
            ("Meters", 0.22, meters(&history)),
        ];
        drop(history);

        let shown = self.timeline_view.show(
            ui,
            "Timeline",
            &timeline,
            ui.available_size() * vec2(1.0, TIMELINE_SHARE),
        );
        let mut history = session.history();
        self.marker_tools.select(ui, &shown, &history);
        self.marker_tools.edit_by_mouse(ui, &shown, &mut history);
        self.navigation.follow_mouse(ui, &shown, &history, span_s, !self.marker_tools.is_dragging());
        drop(history);
        if let Some((_, [time_s, _])) =
            shown.clicked().filter(|&(panel, _)| panel != Timeline::SECTIONS_PANEL)
        {
            host.seek(time_s);
        }

        let room = ui.available_size() - vec2(2.0 * ui.spacing().item_spacing.x, 0.0);
        ui.horizontal_top(|ui| {
            for (name, share, figure) in details {
                FigureView::default().show(ui, name, &figure, room * vec2(share, 1.0));
            }
        });
    }

    /// The sections alone, for choosing one on another page.
    pub fn section_strip(&mut self, ui: &mut Ui, session: &Session, span_s: &mut f64) {
        let history = session.history();
        let range_s = self.navigation.range_s(&history, *span_s);
        let strip = Panel {
            x: time_axis(&history, range_s),
            hint: "Click a section to study it, and again to follow the music.",
            ..sections_panel(&history, range_s)
        };
        let shown = FigureView::default().show(
            ui,
            "Section strip",
            &Figure::single(strip),
            vec2(ui.available_width(), STRIP_HEIGHT),
        );
        self.marker_tools.select(ui, &shown, &history);
        self.navigation.follow_mouse(ui, &shown, &history, span_s, true);
    }

    /// What the other pages know of the timeline.
    pub fn context<'a>(&self, session: &'a Session, span_s: f64) -> TabContext<'a> {
        let history = session.history();
        TabContext {
            session,
            now_s: history.now_s(),
            visible_s: self.navigation.range_s(&history, span_s),
            selected: self.marker_tools.selected_section(&history),
        }
    }
}
