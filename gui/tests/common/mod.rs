//! An editor that has heard some music, driven by mouse and keyboard.
#![allow(dead_code, reason = "each test file uses its own part")]

use egui::{Event, Key, Modifiers, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use rhythmoscope_gui::{Editor, Instance, SimpleHost};
use rhythmoscope_session::{Playhead, Setup};
use rhythmoscope_synth::Score;
use std::sync::Arc;
use std::time::Duration;

pub type EditorHarness = Harness<'static, SimpleHost>;

const RATE_HZ: u32 = 22_050;

pub fn instance_that_heard(score: &Score) -> Arc<Instance> {
    let instance = Arc::new(Instance::default());
    let mut engine = instance.session.live_engine(RATE_HZ).unwrap();
    for block in score.render(RATE_HZ).chunks(1_024) {
        engine.begin_block(Playhead::Free, &Setup::default());
        engine.listen(&[block], |_, _| {});
    }
    instance.session.catch_up();
    instance
}

pub fn open(instance: &Arc<Instance>) -> EditorHarness {
    let size = Vec2::from(instance.view.lock().size);
    let mut editor = Editor::new(Arc::clone(instance));
    // Frames must come fast enough for two clicks to be a double click.
    let builder = Harness::builder().with_size(size).with_step_dt(0.02).with_max_steps(100);
    builder.build_ui_state(move |ui, host| editor.ui(ui, host), SimpleHost::default())
}

pub fn click<S>(harness: &mut Harness<S>, label: &str) {
    harness.get_by_label(label).click();
    harness.run_steps(3);
}

pub fn drag(harness: &mut EditorHarness, from: Pos2, to: Pos2) {
    harness.hover_at(from);
    harness.drag_at(from);
    harness.hover_at(from.lerp(to, 0.5));
    harness.hover_at(to);
    harness.drop_at(to);
    harness.run_steps(3);
}

pub fn click_at(harness: &mut EditorHarness, position: Pos2) {
    drag(harness, position, position);
}

/// Empties the field that has the keyboard, and types into it key by key, as a window reports that.
/// The field must keep the keyboard throughout. `after_key` is called after each key.
pub fn type_from_empty<'a, S>(
    harness: &mut Harness<'a, S>,
    text: &str,
    mut after_key: impl FnMut(&Harness<'a, S>),
) {
    let focused = |harness: &Harness<S>| harness.ctx.memory(|memory| memory.focused());
    let field = focused(harness).expect("a field has the keyboard");
    harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    press(harness, Key::Backspace);
    for character in text.chars().map(String::from) {
        Key::from_name(&character).inspect(|&key| harness.key_press(key));
        harness.event(Event::Text(character.clone()));
        harness.run_steps(3);
        assert_eq!(focused(harness), Some(field), "the keyboard was lost at {character:?} of {text:?}");
        after_key(harness);
    }
}

pub fn press<S>(harness: &mut Harness<S>, key: Key) {
    harness.key_press(key);
    harness.run_steps(3);
}

/// Draws frames until a worker's result shows.
pub fn wait_for<S>(harness: &mut Harness<S>, part_of_label: &str) {
    for _ in 0..6_000 {
        harness.step();
        if harness.query_all_by_label_contains(part_of_label).next().is_some() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("\"{part_of_label}\" never showed");
}
