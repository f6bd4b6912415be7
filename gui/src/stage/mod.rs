//! The page to read from three metres, and to run a show from.

mod banner;
mod buttons;
mod flash;
mod readout;
mod strip;
mod tiles;

use crate::panels::Os2lMenu;
use crate::typing::Shortcuts;
use crate::{Host, ViewSettings};
use egui::{Key, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use flash::Flash;
use rhythmoscope_outputs::network::OutputStatus;
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_session::Session;
use rhythmoscope_timeline::Present;
use tiles::Tiles;

/// The shares of the page's height: read-out, strip, outputs and buttons.
const ROWS: [f32; 4] = [0.62, 0.11, 0.1, 0.17];
/// The same under the banner, and the banner's own share.
const ROWS_UNDER_BANNER: [f32; 4] = [0.58, 0.17, 0.09, 0.16];
const BANNER: f32 = 0.11;

#[derive(Default)]
pub(crate) struct StageTab {
    /// `None` where the window is not ours to enlarge.
    pub fills_screen: Option<bool>,
    is_learning: bool,
    shortcuts: Shortcuts,
    flash: Flash,
    os2l: Os2lMenu,
}

impl StageTab {
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        host: &dyn Host,
        view: &mut ViewSettings,
        present: &Present,
    ) {
        self.switches(ui, session, host, view);
        let keys = self.shortcuts.pressed(ui);
        if let Some(fills_screen) = &mut self.fills_screen {
            *fills_screen ^= keys.contains(&Key::F) || (*fills_screen && keys.contains(&Key::Escape));
        }
        let playing = session.now_playing();
        if host.has_library() {
            let (_, area) = ui.allocate_space(ui.available_size() * vec2(1.0, BANNER));
            banner::ui(ui, area, playing.as_ref(), session.desk().settings().known_drops_only);
        }
        let rows = if host.has_library() { ROWS_UNDER_BANNER } else { ROWS };
        let room = ui.available_size() - vec2(0.0, 3.0 * ui.spacing().item_spacing.y);
        let [readout, strip, outputs, buttons] =
            rows.map(|share| ui.allocate_space(room * vec2(1.0, share)).1);
        readout::ui(ui, readout, present, playing.as_ref(), &session.input_level());
        match &playing {
            Some(playing) => strip::track(&Tiles::new(ui, strip), playing),
            None => strip::past(&Tiles::new(ui, strip), &session.history()),
        }
        connections(ui, outputs, session, host);
        buttons::ui(ui, buttons, session.desk(), self.is_learning, &keys);
        self.flash.ui(ui, readout, present.alert.filter(|_| !view.no_flash));
    }

    fn switches(&mut self, ui: &mut Ui, session: &Session, host: &dyn Host, view: &mut ViewSettings) {
        let (desk, before) = (session.desk(), session.desk().settings());
        let mut settings = before.clone();
        ui.horizontal(|ui| {
            if let Some(fills_screen) = &mut self.fills_screen {
                ui.toggle_value(fills_screen, "Full screen").on_hover_text("F, and Esc to leave");
            }
            let mut flashes = !view.no_flash;
            ui.checkbox(&mut flashes, "Flash").on_hover_text("Flash on each alert, twice a second at most");
            view.no_flash = !flashes;
            ui.checkbox(&mut settings.wait_until_sure, "Wait until the beat is sure")
                .on_hover_text("Until then no output sends beats, phrases or clock");
            if host.has_library() {
                ui.checkbox(&mut settings.known_drops_only, "Only known drops")
                    .on_hover_text("Drops and their warnings fire only while this page says KNOWN");
            }
            if host.runs_shows() {
                self.os2l.button(ui, session.outputs());
            }
            if host.has_midi() {
                let learn = ui.toggle_value(&mut self.is_learning, "Learn MIDI notes");
                if learn.on_hover_text("Click a large button, and play its note").changed() {
                    desk.learn(None);
                }
                if self.is_learning && ui.button("Forget all").clicked() {
                    settings.notes.clear();
                }
            }
        });
        if settings != before {
            desk.configure(&settings);
        }
    }
}

/// A tile for each output that is switched on.
fn connections(ui: &mut Ui, area: Rect, session: &Session, host: &dyn Host) {
    let mut outputs = session.outputs().switched_on();
    outputs.extend(host.midi_status().map(|status| ("MIDI".to_owned(), status)));
    let (tiles, count) = (Tiles::new(ui, area), outputs.len() as f32);
    if outputs.is_empty() {
        tiles.text(area, "No output is switched on", 0.45, Ink::Muted);
    }
    for (index, (name, status)) in outputs.into_iter().enumerate() {
        let (text, fill, ink) = match status {
            OutputStatus::Failing(cause) => (format!("{name}: {cause}"), Ink::Warning, Ink::Black),
            _ if session.desk().is_muted() => (format!("{name} muted"), Ink::Surface, Ink::Warning),
            OutputStatus::Sending(target) => (format!("{name} to {target}"), Ink::Surface, Ink::Accent),
            _ => (format!("{name} connecting"), Ink::Surface, Ink::White),
        };
        let rect = tiles
            .part([index as f32 / count, 0.0], [(index + 1) as f32 / count, 1.0])
            .shrink2(vec2(2.0, 0.0));
        tiles.fill(rect, fill);
        tiles.text(rect, &text, 0.55, ink);
        let response = ui.interact(rect, ui.scope_id().with(("output", index)), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &text));
    }
}
