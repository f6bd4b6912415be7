//! The dialog that says what an export will write, runs it, and says how to import the result.

use super::export_job::{ExportJob, ExportTally};
use super::route::Route;
use super::widgets::{POLL_S, count_of, file_name, list_failures, list_lines};
use crate::{FilePicker, muted, number_field, warning};
use egui::{Button, Id, Modal, ProgressBar, RichText, Ui};
use rhythmoscope_formats::dj::Program;
use rhythmoscope_library::export::ExportRequest;
use rhythmoscope_library::{Template, TrackList, usual_places};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{self, JoinHandle};

const FOLDER: &str = "export_folder";
const OFFSET: &str = "export_offset_ms";

#[derive(Default)]
enum DialogState {
    #[default]
    Closed,
    Planning,
    Running(Arc<ExportJob>, JoinHandle<ExportTally>),
    Finished(ExportTally),
}

pub(super) struct ExportDialog {
    state: DialogState,
    route: Route,
    folder: PathBuf,
    offset_ms: f64,
    picker: FilePicker,
    /// The tracks on show in the table, and the open one.
    shown: Vec<PathBuf>,
    open: Option<PathBuf>,
    only_open: bool,
}

impl ExportDialog {
    pub fn new(list: &TrackList) -> Self {
        let folder = list.store.choice(FOLDER).ok().flatten().unwrap_or_else(usual_places::exports);
        Self {
            state: DialogState::Closed,
            route: Route::SeratoCopies,
            folder,
            offset_ms: list.store.choice(OFFSET).ok().flatten().unwrap_or(0.0),
            picker: FilePicker::default(),
            shown: Vec::new(),
            open: None,
            only_open: false,
        }
    }

    pub fn open(&mut self, shown: Vec<PathBuf>, open: Option<PathBuf>) {
        // Changing the user's files is chosen anew each time.
        if self.route.place_in(&self.folder).is_none() {
            self.route = Route::SeratoCopies;
        }
        (self.state, self.shown, self.open, self.only_open) = (DialogState::Planning, shown, open, false);
    }

    pub fn ui(&mut self, ui: &Ui, list: &mut TrackList, template: Option<Arc<Template>>) {
        if matches!(self.state, DialogState::Closed) {
            return;
        }
        let modal = Modal::new(Id::unique("export")).show(ui.ctx(), |ui| {
            ui.set_width(560.0);
            ui.heading("Export");
            match std::mem::take(&mut self.state) {
                DialogState::Running(_, thread) if thread.is_finished() => {
                    ui.ctx().request_discard("the export has ended");
                    ui.ctx().request_repaint();
                    // The export has looked at each file again, and may have found another track in it.
                    list.list(self.shown.clone());
                    DialogState::Finished(thread.join().unwrap_or_default())
                }
                DialogState::Running(job, thread) => {
                    running(ui, &job);
                    DialogState::Running(job, thread)
                }
                DialogState::Finished(tally) => {
                    self.finished(ui, &tally);
                    DialogState::Finished(tally)
                }
                _ => self.plan(ui, list, template),
            }
        });
        let is_running = matches!(modal.inner, DialogState::Running(..));
        self.state = if modal.should_close() && !is_running { DialogState::Closed } else { modal.inner };
        if is_running {
            ui.ctx().request_repaint_after_secs(POLL_S);
        }
        if let Some(folder) = self.picker.ui(ui) {
            list.problems.extend(list.store.choose(FOLDER, &folder).err());
            self.folder = folder;
        }
    }

    fn plan(&mut self, ui: &mut Ui, list: &mut TrackList, template: Option<Arc<Template>>) -> DialogState {
        let copies = list.libraries.iter().map(|(program, path)| Route::CopyOf(*program, path.clone()));
        let new =
            [Route::SeratoCopies, Route::Collection(Program::Rekordbox), Route::Collection(Program::Traktor)];
        for route in new.into_iter().chain(copies).chain([Route::SeratoInPlace, Route::SeratoUndo]) {
            ui.radio_value(&mut self.route, route.clone(), route.title());
        }
        ui.label(muted(
            "For tracks that rekordbox, Traktor or VirtualDJ already has, add its library first.",
        ));
        ui.separator();
        if self.open.is_some() {
            ui.checkbox(&mut self.only_open, "Only the open track");
        }
        if self.route != Route::SeratoUndo {
            ui.horizontal(|ui| self.offset_field(ui, list));
        }
        let asked = if self.only_open { self.open.as_slice() } else { &self.shown };
        let (taken, unsuited): (Vec<_>, Vec<_>) = asked
            .iter()
            .filter_map(|path| list.settled(path))
            .partition(|analysed| self.route.takes(&analysed.heard.path));
        let place = self.route.place_in(&self.folder);
        let plan = self.route.plan(taken.len());
        ui.label(if place.is_some() { RichText::new(plan) } else { warning(plan) });
        for (count, remark) in [
            (asked.len() - taken.len() - unsuited.len(), "Left out, as waiting or failed"),
            (unsuited.len(), "Left out, as only MP3, AIFF, WAV, FLAC and M4A take these tags"),
            (
                taken.iter().filter(|analysed| analysed.has_doubtful_grid).count(),
                "With a grid that you have yet to check",
            ),
        ] {
            (count > 0).then(|| ui.label(muted(format!("{remark}: {}.", count_of(count)))));
        }
        if let Some(place) = &place {
            ui.horizontal_wrapped(|ui| {
                ui.label(RichText::new(format!("To {}", place.display())).strong());
                if ui.button("Change…").clicked() {
                    self.picker.ask_for_folder("Where exports go", "Use this folder", |_| false);
                }
            });
            if place.exists() {
                ui.label(muted("An earlier export there is replaced. Anything else, or one that you have worked on, is not."));
            }
        }
        ui.separator();
        let start = Button::new(if place.is_some() { "Export".into() } else { warning("Change my files") });
        let buttons = ui.horizontal(|ui| {
            [ui.add_enabled(!taken.is_empty(), start), ui.button("Cancel")].map(|it| it.clicked())
        });
        match buttons.inner {
            [true, _] => {
                self.start(taken.iter().map(|analysed| analysed.heard.path.clone()).collect(), list, template)
            }
            [_, true] => DialogState::Closed,
            _ => DialogState::Planning,
        }
    }

    fn offset_field(&mut self, ui: &mut Ui, list: &mut TrackList) {
        let label = ui.label("Move cues and grids by");
        let field = number_field(&mut self.offset_ms)
            .range(ExportRequest::OFFSETS_MS)
            .fixed_decimals(0)
            .suffix(" ms");
        let hint = "If they come early in your program, a positive number moves them later";
        if ui.add(field).labelled_by(label.id).on_hover_text(hint).changed() {
            list.problems.extend(list.store.choose(OFFSET, &self.offset_ms).err());
        }
    }

    fn start(&self, tracks: Vec<PathBuf>, list: &TrackList, template: Option<Arc<Template>>) -> DialogState {
        let job = Arc::new(ExportJob {
            route: self.route.clone(),
            tracks,
            listed: list.rows.iter().map(|row| row.path.clone()).collect(),
            folder: self.folder.clone(),
            template,
            offset_ms: self.offset_ms,
            done: Default::default(),
            is_stopped: Default::default(),
        });
        let (store, pool) = (Arc::clone(&list.store), Arc::clone(list.pool()));
        DialogState::Running(Arc::clone(&job), thread::spawn(move || job.run(&store, &pool)))
    }

    fn finished(&self, ui: &mut Ui, tally: &ExportTally) {
        let place = self.route.place_in(&self.folder).map(|place| format!(", in {}", place.display()));
        let is_undoing = self.route == Route::SeratoUndo;
        let (verb, count) = (if is_undoing { "Undone" } else { "Done" }, count_of(tally.written.len()));
        ui.label(RichText::new(format!("{verb}: {count}{}.", place.unwrap_or_default())).strong());
        if is_undoing {
            list_lines(ui, "undone", tally.written.len(), 80.0, |ui, index| {
                ui.label(file_name(&tally.written[index]));
            });
        }
        if !tally.written.is_empty() {
            ui.label(self.route.advice());
        }
        if tally.untouched > 0 {
            ui.label(muted(format!("With nothing of ours to take back: {}.", count_of(tally.untouched))));
        }
        list_failures(ui, "warnings", &tally.warnings, 80.0);
        if !tally.failures.is_empty() {
            ui.label(warning(format!("{} failed, and nothing of them was changed:", tally.failures.len())));
            list_failures(ui, "failures", &tally.failures, 160.0);
        }
        if ui.button("OK").clicked() {
            ui.close();
        }
    }
}

fn running(ui: &mut Ui, job: &ExportJob) {
    let (done, count) = (job.done.load(Ordering::Relaxed), job.tracks.len());
    ui.add(ProgressBar::new(done as f32 / count as f32).text(format!("{done} of {count}")));
    if ui.button("Stop").on_hover_text("Every file is left whole").clicked() {
        job.is_stopped.store(true, Ordering::Relaxed);
    }
}
