//! Running a show from the stage page, by mouse and by key.

mod common;

use common::{click, click_at, instance_that_heard, open, wait_for};
use egui::Key;
use egui_kittest::kittest::Queryable;
use rhythmoscope_outputs::network::os2l::{Os2l, Os2lSettings};
use rhythmoscope_outputs::network::osc::{Osc, OscGroup};
use rhythmoscope_session::show::{Control, Pace};
use rhythmoscope_synth::{Part, Song};

#[test]
fn a_button_and_its_key_each_work_a_control_once() {
    let instance = instance_that_heard(&Song::new(120.0, [Part::house(8)]).score());
    let (mut harness, desk) = (open(&instance), instance.session.desk());
    click(&mut harness, "Stage");
    for name in ["Mute", "Hold", "×2"] {
        let centre = harness.get_by_label(name).rect().center();
        click_at(&mut harness, centre);
    }
    assert_eq!((desk.is_muted(), desk.is_holding(), desk.pace()), (true, true, Pace::Double));
    for key in [Key::M, Key::H, Key::ArrowDown] {
        harness.key_press(key);
        harness.run_steps(2);
    }
    assert_eq!((desk.is_muted(), desk.is_holding(), desk.pace()), (false, false, Pace::Same));

    for label in ["Learn MIDI notes", "Mute", "Flash", "Wait until the beat is sure"] {
        click(&mut harness, label);
    }
    assert_eq!((desk.learner(), desk.is_muted()), (Some(Control::Mute), false));
    assert!(instance.view.lock().no_flash && desk.settings().wait_until_sure);
}

#[test]
fn a_host_without_a_library_shows_nothing_of_known_tracks() {
    let mut harness = open(&instance_that_heard(&Song::new(120.0, [Part::house(1)]).score()));
    click(&mut harness, "Stage");
    harness.get_by_label_contains("Bars to go");
    for label in ["GUESSING", "Only known drops"] {
        assert!(harness.query_by_label_contains(label).is_none(), "{label}");
    }
}

#[test]
fn a_second_target_gets_its_own_switches_and_the_stage_names_an_output_that_fails() {
    let instance = instance_that_heard(&Song::new(120.0, [Part::house(1)]).score());
    let (mut harness, outputs) = (open(&instance), instance.session.outputs());
    for label in ["Stage", "OSC", "Add", "onsets", "resolume (untried)"] {
        click(&mut harness, label);
    }
    let [first, second] = &outputs.settings::<Osc>()[..] else { panic!("{:?}", outputs.settings::<Osc>()) };
    assert!(*first == Default::default() && !second.enabled);
    assert_eq!((second.map.as_str(), &second.off), ("resolume", &[OscGroup::Onsets].into()));

    let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    outputs.configure::<Os2l>(vec![Os2lSettings { enabled: true, address, ..Os2lSettings::default() }]);
    wait_for(&mut harness, "OS2L: nothing is listening");
}
