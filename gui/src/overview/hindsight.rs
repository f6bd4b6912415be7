//! The button that asks for the sections of hindsight.

use crate::theme::warning;
use egui::{Button, RichText, Ui};
use rhythmoscope::Settings;
use rhythmoscope_session::{Session, Study};
use rhythmoscope_timeline::Revision;

const HINT: &str = "Find the sections again, with all that was heard in hand. This also happens when the \
                    transport stops. Your edits stay, and Undo takes it back.";

#[derive(Default)]
pub(super) struct Hindsight {
    study: Study<Revision>,
    was_refused: bool,
}

impl Hindsight {
    pub fn button(&mut self, ui: &mut Ui, session: &Session, settings: Settings) {
        if let Some(revision) = self.study.take() {
            self.was_refused = !session.history().revise(revision);
        }
        let is_ready = session.history().can_look_back() && !self.study.is_running();
        let (title, hint) = if self.was_refused {
            (warning("Look back"), "Hindsight needs a track from its beginning. Play it from there.")
        } else {
            (RichText::new("Look back"), HINT)
        };
        let button = ui.add_enabled(is_ready, Button::new(title)).on_hover_text(hint);
        if button.on_disabled_hover_text("Hindsight needs 20 s of music in one stretch").clicked() {
            let tape = session.history().copy_tape();
            tape.map(|tape| self.study.start(session, move |_| tape.look_back(settings)));
        }
    }
}
