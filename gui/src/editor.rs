//! The editor's frame: header, page and controls.

use crate::overview::OverviewTab;
use crate::panels::{Controls, header, notices};
use crate::patterns::PatternsTab;
use crate::segments::SegmentsTab;
use crate::similarity::SimilarityTab;
use crate::stage::StageTab;
use crate::theme::{self, color};
use crate::typing::with_stable_ids;
use crate::wavelet::WaveletTab;
use crate::{Host, Instance, Tab, ViewSettings};
use egui::{CentralPanel, Frame, Margin, Panel, Rect, Sense, Stroke, Ui, Vec2, ViewportCommand, vec2};
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_session::{ShowSettings, Watch};
use rhythmoscope_timeline::Present;
use std::sync::Arc;

/// The editor. It can be drawn in one window after another, and keeps its pages' results.
pub struct Editor {
    instance: Arc<Instance>,
    /// How to wake the window that has yet to draw its first frame.
    repaint: Option<Box<dyn Fn() + Send + Sync>>,
    /// The settings that the window has. They differ from the instance's after a project is loaded.
    applied: Option<ViewSettings>,
    last_size: Vec2,
    controls: Controls,
    overview: OverviewTab,
    similarity: SimilarityTab,
    segments: SegmentsTab,
    wavelet: WaveletTab,
    patterns: PatternsTab,
    stage: StageTab,
}

impl Editor {
    /// An editor without a window.
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            repaint: None,
            applied: None,
            last_size: Vec2::ZERO,
            controls: Controls::default(),
            overview: OverviewTab::default(),
            similarity: SimilarityTab::default(),
            segments: SegmentsTab::default(),
            wavelet: WaveletTab::default(),
            patterns: PatternsTab::default(),
            stage: StageTab::default(),
        }
    }

    /// Call for each new window. `repaint` is called from another thread whenever there is something
    /// new to show, but not before the first frame: on X11, baseview 0.4 never draws a window that was
    /// asked to before it was mapped. For the same reason egui-baseview's own notifier cannot be used.
    pub fn enter_window(&mut self, repaint: impl Fn() + Send + Sync + 'static) {
        self.repaint = Some(Box::new(repaint));
    }

    /// Whether the user wants the whole screen. Only a window that asks this is offered it.
    pub fn fills_screen(&mut self) -> bool {
        *self.stage.fills_screen.get_or_insert(false)
    }

    /// Draws one frame.
    pub fn ui(&mut self, ui: &mut Ui, host: &mut dyn Host) {
        self.move_in(ui.ctx());
        let instance = Arc::clone(&self.instance);
        let stored = *instance.view.lock();
        let mut view = stored;
        let present = Present::of(&instance.session.history());
        let whole = ui.max_rect();
        let work = || (instance.session.history().markers.edits(), ShowSettings::of(&instance.session));
        let work_before = work();

        let frame = |vertical| {
            Frame::new().fill(color(Ink::Background)).inner_margin(Margin::symmetric(10, vertical))
        };
        let is_framed = self.stage.fills_screen != Some(true);
        if !host.has_library() && view.tab == Tab::Library {
            view.tab = Tab::Overview;
        } else if host.has_library() && is_framed && ui.input(|input| !input.raw.dropped_files.is_empty()) {
            view.tab = Tab::Library;
        }
        if is_framed {
            Panel::top("header").frame(frame(7)).show(ui, |ui| header(ui, &mut view, &present, host));
        }
        let shows_live_controls = is_framed && view.tab != Tab::Library;
        if shows_live_controls {
            Panel::bottom("controls").frame(frame(6)).show(ui, |ui| self.controls.ui(ui, &instance, host));
        }
        notices(ui, &instance, view.tab == Tab::Stage);
        if host.has_toolbar() && shows_live_controls {
            Panel::bottom("host")
                .frame(frame(5))
                .show(ui, |ui| with_stable_ids(ui, "toolbar", |ui| ui.horizontal(|ui| host.toolbar(ui))));
        }
        CentralPanel::default()
            .frame(frame(5))
            .show(ui, |ui| with_stable_ids(ui, "page", |ui| self.page(ui, host, &mut view, &present)));

        if work() != work_before {
            host.project_changed();
        }
        if is_framed {
            self.fit_window(ui, whole, &mut view);
        }
        let mut current = instance.view.lock();
        // A project that was loaded during this frame wins.
        if *current == stored {
            *current = view;
        }
    }

    /// Sets up a new window. The window keeps the watch, which so ends when it closes.
    fn move_in(&mut self, window: &egui::Context) {
        let id = egui::Id::unique("watch");
        if window.data(|data| data.get_temp::<Watch>(id)).is_none() {
            let watch = self.instance.session.watch(self.repaint.take().unwrap_or(Box::new(|| {})));
            window.data_mut(|data| data.insert_temp(id, watch));
            theme::apply(window);
            self.applied = None;
        }
    }

    fn page(&mut self, ui: &mut Ui, host: &mut dyn Host, view: &mut ViewSettings, present: &Present) {
        let session = &self.instance.session;
        match view.tab {
            Tab::Overview => self.overview.ui(ui, session, host, &mut view.span_s),
            Tab::Similarity => {
                self.overview.section_strip(ui, session, &mut view.span_s);
                self.similarity.ui(ui, &self.overview.context(session, view.span_s), host.setup().settings);
            }
            Tab::Segments => {
                self.overview.section_strip(ui, session, &mut view.span_s);
                self.segments.ui(ui, &self.overview.context(session, view.span_s));
            }
            Tab::Wavelet => self.wavelet.ui(ui, &self.overview.context(session, view.span_s)),
            Tab::Patterns => self.patterns.ui(ui, &self.overview.context(session, view.span_s)),
            Tab::Stage => self.stage.ui(ui, session, host, view, present),
            Tab::Library => host.library(ui),
        }
    }

    /// Keeps the window and the settings in step, whichever of them changed.
    fn fit_window(&mut self, ui: &mut Ui, whole: Rect, view: &mut ViewSettings) {
        let last_size = std::mem::replace(&mut self.last_size, whole.size());
        if ui.ctx().zoom_factor() != view.zoom {
            // The size is asked for in the next frame, when the new zoom holds.
            ui.ctx().set_zoom_factor(view.zoom);
            self.applied = Some(ViewSettings { size: [0.0; 2], ..*view });
            return;
        }
        if let Some(corner) = resize_corner(ui, whole) {
            view.size = (corner - whole.min).max(ViewSettings::SMALLEST_SIZE.into()).into();
        }
        if self.applied.is_none_or(|applied| applied.size != view.size) {
            if (whole.size() - view.size.into()).length() > 2.0 {
                ui.send_viewport_cmd(ViewportCommand::InnerSize(view.size.into()));
            }
        } else if whole.size() != last_size {
            view.size = whole.size().into();
        }
        self.applied = Some(*view);
    }
}

/// Some hosts give a plugin's window no edges to pull. Returns where the corner is dragged to.
fn resize_corner(ui: &mut Ui, whole: Rect) -> Option<egui::Pos2> {
    let corner = Rect::from_min_max(whole.max - vec2(12.0, 12.0), whole.max);
    for inset in [4.0, 8.0] {
        let ends = [whole.max - vec2(2.0 + inset, 2.0), whole.max - vec2(2.0, 2.0 + inset)];
        ui.painter().line_segment(ends, Stroke::new(1.0, color(Ink::Muted)));
    }
    let response = ui.interact(corner, egui::Id::unique("resize corner"), Sense::drag());
    let response = response.on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
        .map(|pointer| pointer + corner.size() / 2.0)
}
