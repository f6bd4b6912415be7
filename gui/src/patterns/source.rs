//! Where the browser's model comes from, and where it goes: learning, loading and saving.

use crate::file_picker::FilePicker;
use crate::theme::{muted, warning};
use egui::{Button, Label, Ui};
use rhythmoscope::OnsetList;
use rhythmoscope::patterns::{LearnError, Learning, Model};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::overwrite::{Guard, Output};
use rhythmoscope_formats::patterns::{read_model, write_model};
use rhythmoscope_session::{Session, Study};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const EXTENSION: &str = "json";

/// What a job did, in words, with the model if it made one; or why it failed.
type ModelOutcome = Result<(String, Option<Model>), String>;

#[derive(Clone, Copy, Default, PartialEq)]
enum ModelTask {
    #[default]
    Learn,
    Load,
    Save,
}

#[derive(Default)]
pub(super) struct ModelSource {
    model: Option<Arc<Model>>,
    /// What the user last asked for.
    task: ModelTask,
    picker: FilePicker,
    job: Study<ModelOutcome>,
    report: Option<Result<String, String>>,
}

impl ModelSource {
    pub fn model(&self) -> Option<&Arc<Model>> {
        self.model.as_ref()
    }

    /// Shows the file dialog and takes in a finished job. Says whether there is a new model.
    pub fn poll(&mut self, ui: &Ui, session: &Session) -> bool {
        if let Some(path) = self.picker.ui(ui) {
            match self.model.clone().filter(|_| self.task == ModelTask::Save) {
                Some(model) => self.job.start(session, move |_| save(&path, &model)),
                None => self.job.start(session, move |_| load(&path)),
            };
        }
        let Some(outcome) = self.job.take() else { return false };
        let (report, model) = match outcome {
            Ok((words, model)) => (Ok(words), model),
            Err(cause) => (Err(cause), None),
        };
        self.report = Some(report);
        model.map(|model| self.model = Some(Arc::new(model))).is_some()
    }

    pub fn buttons(&mut self, ui: &mut Ui, session: &Session) {
        let is_idle = !self.job.is_running();
        let learn_button = ui.add_enabled(is_idle, Button::new("Learn from what I heard"));
        if learn_button.on_hover_text("Find the rhythms that recur in the whole history").clicked() {
            let piece = session.history().onset_list([f64::NEG_INFINITY, f64::INFINITY]);
            self.task = ModelTask::Learn;
            self.job.start(session, move |cancelled| learn(piece, cancelled));
        }
        if ui.add_enabled(is_idle, Button::new("Load model…")).clicked() {
            self.task = ModelTask::Load;
            self.picker.ask_to_open("Load a pattern model", EXTENSION);
        }
        if ui.add_enabled(is_idle && self.model.is_some(), Button::new("Save model…")).clicked() {
            self.task = ModelTask::Save;
            self.picker.ask_to_save("Save the pattern model", "Rhythmoscope patterns", EXTENSION);
        }
    }

    /// One line on the running job, or on the last.
    pub fn status(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            if self.task == ModelTask::Learn && self.job.is_running() {
                ui.label(muted("Learning…"));
                if ui.small_button("Stop learning").clicked() {
                    self.job.cancel();
                }
            } else if let Some(report) = &self.report {
                ui.add(Label::new(report.as_ref().map_or_else(warning, muted)).truncate());
            }
        });
    }
}

fn learn(piece: OnsetList, cancelled: &AtomicBool) -> ModelOutcome {
    let onsets = piece.strokes().len();
    let watch = |_| {
        if cancelled.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    match Model::learn_watched(&[piece], &Learning::default(), watch) {
        Ok(model) => {
            Ok((format!("Learned {} parts from {onsets} onsets.", model.parts().count()), Some(model)))
        }
        Err(LearnError::Cancelled) => Ok(("Learning was stopped.".into(), None)),
        Err(error) => Err(format!("Heard {onsets} onsets, but {error}. Play some more.")),
    }
}

fn load(path: &Path) -> ModelOutcome {
    let model = read_model(path).map_err(|error| format!("Could not load {error}."))?;
    Ok((format!("Loaded {} parts from {}.", model.parts().count(), path.display()), Some(model)))
}

fn save(path: &Path, model: &Model) -> ModelOutcome {
    let checked = Guard::default().check(path, Output::Plain).map_err(FileError::from);
    checked.and_then(|()| write_model(path, model)).map_err(|error| format!("Could not save {error}."))?;
    Ok((format!("Saved {}.", path.display()), None))
}
