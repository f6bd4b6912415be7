//! The dialog that says what an export will write, runs it, and says how to import the result.

use super::{file_name, list_failures, list_lines};
use crate::library::export::{Job, Tally, Target, count_of};
use crate::library::{Shelf, Tagger, usual_places};
use egui::{Button, Id, Modal, ProgressBar, RichText, Ui};
use rhythmoscope_formats::export::{Program, Template};
use rhythmoscope_gui::{FilePicker, muted, warning};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread::{self, JoinHandle};

const FOLDER: &str = "export_folder";

#[derive(Default)]
struct Progress {
    done: AtomicUsize,
    is_stopped: AtomicBool,
}

#[derive(Default)]
enum Step {
    #[default]
    Closed,
    Planning,
    Running(usize, Arc<Progress>, JoinHandle<Tally>),
    Finished(Tally),
}

pub(super) struct ExportDialog {
    step: Step,
    target: Target,
    folder: PathBuf,
    picker: FilePicker,
    /// The tracks on show in the table, and the open one.
    shown: Vec<PathBuf>,
    open: Option<PathBuf>,
    only_open: bool,
}

impl ExportDialog {
    pub fn new(shelf: &Shelf) -> Self {
        let folder = shelf.store.choice(FOLDER).ok().flatten().unwrap_or_else(usual_places::exports);
        Self {
            step: Step::Closed,
            target: Target::SeratoCopies,
            folder,
            picker: FilePicker::default(),
            shown: Vec::new(),
            open: None,
            only_open: false,
        }
    }

    pub fn open(&mut self, shown: Vec<PathBuf>, open: Option<PathBuf>) {
        // Changing the user's files is chosen anew each time.
        if self.target.place_in(&self.folder).is_none() {
            self.target = Target::SeratoCopies;
        }
        (self.step, self.shown, self.open, self.only_open) = (Step::Planning, shown, open, false);
    }

    pub fn ui(&mut self, ui: &Ui, shelf: &mut Shelf, template: Option<Arc<Template>>) {
        if matches!(self.step, Step::Closed) {
            return;
        }
        let modal = Modal::new(Id::unique("export")).show(ui.ctx(), |ui| {
            ui.set_width(560.0);
            ui.heading("Export");
            match std::mem::take(&mut self.step) {
                Step::Running(_, _, thread) if thread.is_finished() => {
                    ui.ctx().request_discard("the export has ended");
                    ui.ctx().request_repaint();
                    // The export has looked at each file again, and may have found another track in it.
                    shelf.list(self.shown.clone());
                    Step::Finished(thread.join().unwrap_or_default())
                }
                Step::Running(count, progress, thread) => {
                    running(ui, count, &progress);
                    Step::Running(count, progress, thread)
                }
                Step::Finished(tally) => {
                    self.finished(ui, &tally);
                    Step::Finished(tally)
                }
                _ => self.plan(ui, shelf, template),
            }
        });
        let is_running = matches!(modal.inner, Step::Running(..));
        self.step = if modal.should_close() && !is_running { Step::Closed } else { modal.inner };
        if is_running {
            ui.ctx().request_repaint_after_secs(super::POLL_S);
        }
        if let Some(folder) = self.picker.ui(ui) {
            shelf.problems.extend(shelf.store.choose(FOLDER, &folder).err());
            self.folder = folder;
        }
    }

    fn plan(&mut self, ui: &mut Ui, shelf: &Shelf, template: Option<Arc<Template>>) -> Step {
        let copies = shelf.libraries.iter().map(|(program, path)| Target::CopyOf(*program, path.clone()));
        let new = [
            Target::SeratoCopies,
            Target::Collection(Program::Rekordbox),
            Target::Collection(Program::Traktor),
        ];
        for target in new.into_iter().chain(copies).chain([Target::SeratoInPlace, Target::SeratoUndo]) {
            ui.radio_value(&mut self.target, target.clone(), target.title());
        }
        ui.label(muted(
            "For tracks that rekordbox, Traktor or VirtualDJ already has, add its library first.",
        ));
        ui.separator();
        if self.open.is_some() {
            ui.checkbox(&mut self.only_open, "Only the open track");
        }
        let asked = if self.only_open { self.open.as_slice() } else { &self.shown };
        let (taken, unsuited): (Vec<_>, Vec<_>) = asked
            .iter()
            .filter_map(|path| shelf.settled(path))
            .partition(|ready| self.target.takes(&ready.analysed.path));
        let place = self.target.place_in(&self.folder);
        let plan = self.target.plan(taken.len());
        ui.label(if place.is_some() { RichText::new(plan) } else { warning(plan) });
        for (count, remark) in [
            (asked.len() - taken.len() - unsuited.len(), "Left out, as waiting or failed"),
            (unsuited.len(), "Left out, as only MP3, AIFF, WAV, FLAC and M4A take these tags"),
            (
                taken.iter().filter(|ready| ready.has_doubtful_grid).count(),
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
                self.start(taken.iter().map(|ready| ready.analysed.path.clone()).collect(), shelf, template)
            }
            [_, true] => Step::Closed,
            _ => Step::Planning,
        }
    }

    fn start(&self, tracks: Vec<PathBuf>, shelf: &Shelf, template: Option<Arc<Template>>) -> Step {
        let (target, store, cache) = (self.target.clone(), Arc::clone(&shelf.store), shelf.cache.clone());
        let (count, progress) = (tracks.len(), Arc::new(Progress::default()));
        let (shared, listed) =
            (Arc::clone(&progress), shelf.rows.iter().map(|row| row.path.clone()).collect());
        let job = Job { tracks, listed, folder: self.folder.clone(), settings: shelf.settings, template };
        let go_on = move |done| {
            shared.done.store(done, Ordering::Relaxed);
            !shared.is_stopped.load(Ordering::Relaxed)
        };
        let run = move || target.run(&job, &Tagger { store: &store, cache: cache.as_deref() }, go_on);
        Step::Running(count, progress, thread::spawn(run))
    }

    fn finished(&self, ui: &mut Ui, tally: &Tally) {
        let place = self.target.place_in(&self.folder).map(|place| format!(", in {}", place.display()));
        let is_undoing = self.target == Target::SeratoUndo;
        let (verb, count) = (if is_undoing { "Undone" } else { "Done" }, count_of(tally.written.len()));
        ui.label(RichText::new(format!("{verb}: {count}{}.", place.unwrap_or_default())).strong());
        if is_undoing {
            list_lines(ui, "undone", tally.written.len(), 80.0, |ui, index| {
                ui.label(file_name(&tally.written[index]));
            });
        }
        if !tally.written.is_empty() {
            ui.label(self.target.advice());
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

fn running(ui: &mut Ui, count: usize, progress: &Progress) {
    let done = progress.done.load(Ordering::Relaxed);
    ui.add(ProgressBar::new(done as f32 / count as f32).text(format!("{done} of {count}")));
    if ui.button("Stop").on_hover_text("Every file is left whole").clicked() {
        progress.is_stopped.store(true, Ordering::Relaxed);
    }
}
