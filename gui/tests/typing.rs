//! Every field of the editor, typed into key by key from empty.

mod common;

use common::{EditorHarness, click, instance_that_heard, open, press, type_from_empty, wait_for};
use egui::{Key, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use rhythmoscope_gui::{Editor, Host, Instance, Tab};
use rhythmoscope_outputs::network::OutputStatus;
use rhythmoscope_session::show::Pace;
use rhythmoscope_session::{Setup, ShowSettings};
use rhythmoscope_synth::{Part, Song};
use std::sync::Arc;

/// It has the letter of each of the stage's keys.
const NAME: &str = "the-main-desk.of.foh:7700";

/// Has the standalone's menus and its full screen.
#[derive(Default)]
struct ShowHost {
    setup: Setup,
    fills_screen: bool,
}

impl Host for ShowHost {
    fn setup(&self) -> Setup {
        self.setup
    }

    fn apply(&mut self, setup: Setup) {
        self.setup = setup;
    }

    fn runs_shows(&self) -> bool {
        true
    }
}

type ShowHarness = Harness<'static, ShowHost>;

/// The Stage page, with one of its menus open.
fn stage(menu: Option<&str>) -> (Arc<Instance>, ShowHarness) {
    let instance = Arc::new(Instance::default());
    instance.view.lock().tab = Tab::Stage;
    let mut editor = Editor::new(Arc::clone(&instance));
    let draw = move |ui: &mut egui::Ui, host: &mut ShowHost| {
        editor.ui(ui, host);
        host.fills_screen = editor.fills_screen();
    };
    let size = instance.view.lock().size;
    let mut harness = Harness::builder().with_size(size).build_ui_state(draw, ShowHost::default());
    menu.inspect(|menu| click(&mut harness, menu));
    (instance, harness)
}

fn enter_text_field<S>(harness: &mut Harness<S>) {
    harness.get_by_role(Role::TextInput).click();
    harness.run_steps(3);
}

fn addresses(instance: &Instance) -> [String; 2] {
    let show = ShowSettings::of(&instance.session);
    [show.osc.address, show.os2l.address]
}

#[test]
fn an_address_arrives_whole_on_enter_and_its_letters_work_no_button() {
    for (place, menu) in ["OSC", "OS2L"].into_iter().enumerate() {
        for address in ["localhost:9000", "127.0.0.1:07700", "[::1]:9000", NAME] {
            let (instance, mut harness) = stage(Some(menu));
            let (desk, mut expected) = (instance.session.desk(), addresses(&instance));
            enter_text_field(&mut harness);
            let top = harness.get_by_role(Role::TextInput).rect().top();
            type_from_empty(&mut harness, address, |harness| {
                assert_eq!(addresses(&instance), expected);
                assert_eq!(harness.get_by_role(Role::TextInput).rect().top(), top);
                assert!(!desk.is_holding() && !desk.is_muted() && !harness.state().fills_screen);
            });
            [Key::ArrowUp, Key::Enter].into_iter().for_each(|key| press(&mut harness, key));
            expected[place] = address.to_owned();
            assert_eq!((addresses(&instance), desk.pace()), (expected, Pace::Same));
        }
    }
}

#[test]
fn half_an_address_cannot_be_applied_and_the_output_sends_on() {
    let (instance, mut harness) = stage(Some("OSC"));
    click(&mut harness, "Send OSC");
    wait_for(&mut harness, "Sending to 127.0.0.1:9000");
    enter_text_field(&mut harness);
    type_from_empty(&mut harness, "localhost:", |_| {});
    [Key::Enter, Key::H].into_iter().for_each(|key| press(&mut harness, key));
    click(&mut harness, "Apply");
    assert_eq!(
        instance.session.outputs().switched_on()[0].1,
        OutputStatus::Sending("127.0.0.1:9000".to_owned())
    );
    assert!(!instance.session.desk().is_holding());
}

#[test]
fn a_notice_that_comes_and_goes_leaves_the_keyboard_in_the_field() {
    let (instance, mut harness) = stage(Some("OS2L"));
    enter_text_field(&mut harness);
    type_from_empty(&mut harness, NAME, |_| {
        let mut notice = instance.notice.lock();
        *notice = notice.is_none().then(|| "Saved.".to_owned());
    });
    press(&mut harness, Key::Enter);
    assert_eq!(addresses(&instance)[1], NAME);
}

#[test]
fn esc_leaves_a_field_before_it_leaves_the_full_screen() {
    let (_instance, mut harness) = stage(None);
    press(&mut harness, Key::F);
    click(&mut harness, "OS2L");
    enter_text_field(&mut harness);
    for fills_screen in [true, false] {
        press(&mut harness, Key::Escape);
        assert_eq!(harness.state().fills_screen, fills_screen);
    }
}

#[test]
fn each_number_of_an_address_can_be_typed() {
    for (place, menu) in ["OSC", "OS2L"].into_iter().enumerate() {
        let (instance, mut harness) = stage(Some(menu));
        let row = harness.get_by_label(":").rect().y_range();
        for (index, number) in ["127", "10", "200", "33", "7700"].into_iter().enumerate() {
            let fields = harness.get_all_by_role(Role::SpinButton);
            fields.filter(|field| row.contains(field.rect().center().y)).nth(index).unwrap().click();
            harness.run_steps(3);
            type_from_empty(&mut harness, number, |_| {});
        }
        click(&mut harness, "Apply");
        assert_eq!(addresses(&instance)[place], "127.10.200.33:7700");
    }
}

#[test]
fn a_typed_number_counts_only_when_it_is_entered_or_left() {
    type Reader = fn(Setup, ShowSettings) -> f32;
    let fields: [(Option<&str>, &str, &str, Reader); 10] = [
        (None, "Transients", "75", |setup, _| 100.0 * setup.settings.transient_sensitivity),
        (None, "Sections", "25", |setup, _| 100.0 * setup.settings.section_sensitivity),
        (None, "Length", "32", |setup, _| setup.settings.section_length_s),
        (Some("Options"), "From", "105", |setup, _| setup.settings.bpm_range[0]),
        (Some("Options"), "to", "175", |setup, _| setup.settings.bpm_range[1]),
        (Some("MIDI"), "Send on channel", "16", |setup, _| setup.midi_channel.into()),
        (Some("MIDI"), "Offset of notes", "-120", |_, show| show.desk.notes_offset_ms.into()),
        (Some("MIDI"), "Offset of the clock", "-35", |_, show| show.desk.clock_offset_ms.into()),
        (Some("OSC"), "Offset", "250", |_, show| show.osc.offset_ms.into()),
        (Some("OS2L"), "Offset", "-40", |_, show| show.os2l.offset_ms.into()),
    ];
    for (menu, name, number, read) in fields {
        for is_entered in [true, false] {
            let (instance, mut harness) = stage(menu);
            let value =
                |harness: &ShowHarness| read(harness.state().setup, ShowSettings::of(&instance.session));
            let before = value(&harness);
            harness.get_by_role_and_label(Role::SpinButton, name).click();
            harness.run_steps(3);
            type_from_empty(&mut harness, number, |harness| assert_eq!(value(harness), before, "{name}"));
            if is_entered {
                press(&mut harness, Key::Enter)
            } else {
                click(&mut harness, "Flash")
            }
            assert_eq!(value(&harness).to_string(), number, "{name}, entered: {is_entered}");
        }
    }
}

fn editor_with_a_marker() -> (Arc<Instance>, EditorHarness) {
    let instance = instance_that_heard(&Song::new(120.0, [Part::house(2)]).score());
    let harness = open(&instance);
    (instance, harness)
}

#[test]
fn a_markers_name_can_be_typed() {
    let (instance, mut harness) = editor_with_a_marker();
    ["Add marker", "Rename"].into_iter().for_each(|label| click(&mut harness, label));
    enter_text_field(&mut harness);
    type_from_empty(&mut harness, "Thème, 2nd half", |_| {});
    press(&mut harness, Key::Enter);
    assert_eq!(instance.session.history().markers.iter().next_back().unwrap().title(), "Thème, 2nd half");
}

#[test]
fn a_files_name_can_be_typed_through_that_of_one_that_is_there() {
    let ((instance, mut harness), folder) = (editor_with_a_marker(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("math"), "mine").unwrap();
    ["Stage", "Export", "Audacity labels"].into_iter().for_each(|label| click(&mut harness, label));
    enter_text_field(&mut harness);
    let path = folder.path().join("math 2.txt").display().to_string();
    let desk = instance.session.desk();
    type_from_empty(&mut harness, &path, |_| assert!(!desk.is_holding() && !desk.is_muted()));
    click(&mut harness, "Save");
    wait_for(&mut harness, &format!("Saved {path}"));
}
