//! The operator's large buttons, and their keys.

use super::tiles::Tiles;
use egui::{Key, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_session::show::{Control, Desk, Pace};

const BUTTONS: [(Control, &str, Key, &str); 7] = [
    (Control::Tap, "Tap", Key::T, "Three taps set the tempo and the beat, and hold them"),
    (Control::Downbeat, "Downbeat", Key::D, "Press on the one, and bars count from there"),
    (Control::Double, "×2", Key::ArrowUp, "Count twice as fast"),
    (Control::Halve, "÷2", Key::ArrowDown, "Count half as fast"),
    (Control::Hold, "Hold", Key::H, "Keep this tempo, whatever the music does"),
    (Control::Follow, "Follow", Key::A, "Give the tempo and the bar back to the music"),
    (Control::Mute, "Mute", Key::M, "Silence every output"),
];

pub(super) fn ui(ui: &mut Ui, area: Rect, desk: &Desk, is_learning: bool, keys: &[Key]) {
    let count = BUTTONS.len() as f32;
    for (index, (control, name, key, hint)) in BUTTONS.into_iter().enumerate() {
        let [from, to] = [index, index + 1].map(|edge| edge as f32 / count);
        let rect = Tiles::new(ui, area).part([from, 0.0], [to, 1.0]).shrink2(vec2(2.0, 0.0));
        let response = ui.interact(rect, ui.scope_id().with(name), Sense::CLICK).on_hover_text(hint);
        // A tap counts when the finger comes down. A screen reader's click has no such moment.
        let (has_come_up, has_come_down) =
            ui.input(|input| (input.pointer.any_released(), input.pointer.primary_pressed()));
        let is_pressed = (has_come_down && response.hovered()) || (response.clicked() && !has_come_up);
        if is_pressed && is_learning {
            desk.learn(Some(control));
        } else if is_pressed || keys.contains(&key) {
            desk.press(control);
        }

        let is_on = match control {
            Control::Double => desk.pace() == Pace::Double,
            Control::Halve => desk.pace() == Pace::Half,
            Control::Hold => desk.is_holding(),
            Control::Mute => desk.is_muted(),
            _ => response.is_pointer_button_down_on(),
        };
        let (fill, ink) = match (is_on, control) {
            (true, Control::Mute) => (Ink::Warning, Ink::Black),
            (true, _) => (Ink::Accent, Ink::Black),
            _ => (Ink::Grid, Ink::White),
        };
        let caption = match desk.note(control) {
            _ if desk.learner() == Some(control) => "Play a note".to_owned(),
            Some(note) => format!("{}  ·  note {note}", key.name()),
            None => key.name().to_owned(),
        };
        let tiles = Tiles::new(ui, rect);
        tiles.fill(rect, fill);
        tiles.text(tiles.part([0.0, 0.05], [1.0, 0.72]), name, 0.62, ink);
        tiles.text(tiles.part([0.0, 0.68], [1.0, 0.95]), &caption, 0.7, if is_on { ink } else { Ink::Muted });
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_on, name));
    }
}
