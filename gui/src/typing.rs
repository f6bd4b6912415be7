//! Keeps what is typed whole, and out of everything else until it is finished.

use egui::emath::Numeric;
use egui::{DragValue, Event, Id, Key, Ui, UiBuilder};

/// A number to drag or type. A typed one counts once it is entered, so that `12` is never `1` first.
pub fn number_field(value: &mut impl Numeric) -> DragValue<'_> {
    DragValue::new(value).update_while_editing(false)
}

/// Draws widgets whose ids follow from `name` alone. Otherwise egui counts them off in order, so a line that
/// comes or goes before them takes the keyboard from a field, and closes a menu.
pub fn with_stable_ids<R>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.scope_builder(UiBuilder::new().scope_id(Id::unique(name)), contents).inner
}

/// The keys that are pressed for their own sake, and not into a field.
#[derive(Default)]
pub(crate) struct Shortcuts {
    /// A field lets go of the keyboard in the very frame of the Esc that is meant for it.
    field_had_keyboard: bool,
}

impl Shortcuts {
    /// Call once in each frame. A key that is held counts once.
    pub fn pressed(&mut self, ui: &Ui) -> Vec<Key> {
        let field_has_keyboard = ui.ctx().text_edit_focused();
        if std::mem::replace(&mut self.field_had_keyboard, field_has_keyboard) || field_has_keyboard {
            return Vec::new();
        }
        let press = |event: &Event| match *event {
            Event::Key { key, pressed: true, repeat: false, modifiers, .. } if modifiers.is_none() => {
                Some(key)
            }
            _ => None,
        };
        ui.input(|input| input.events.iter().filter_map(press).collect())
    }
}
