//! The editor's controls, by mouse.

mod common;

use common::{EditorHarness, click, click_at, drag, instance_that_heard, open, wait_for};
use egui::{Pos2, Role, pos2, vec2};
use egui_kittest::kittest::Queryable;
use rhythmoscope::Method;
use rhythmoscope_gui::{Instance, Tab};
use rhythmoscope_outputs::midi::MidiOutput;
use rhythmoscope_outputs::network::osc::Osc;
use rhythmoscope_session::{Playhead, Preset, Setup};
use rhythmoscope_synth::{Part, Song};
use std::net::UdpSocket;
use std::sync::Arc;

/// An editor that shows two minutes, with sections at 0, 16 and 32 s.
fn editor() -> (Arc<Instance>, EditorHarness) {
    let instance =
        instance_that_heard(&Song::new(120.0, [Part::build(8), Part::drop(8), Part::breakdown(8)]).score());
    let harness = open(&instance);
    (instance, harness)
}

/// A place on the strip of sections. The axes take 48 points on each side.
fn on_sections(harness: &EditorHarness, time_s: f32) -> Pos2 {
    let timeline = harness.get_by_label("Timeline").rect().shrink2(vec2(48.0, 0.0));
    pos2(timeline.left() + timeline.width() * time_s / 120.0, timeline.top() + 15.0)
}

fn select(harness: &mut EditorHarness, time_s: f32) {
    click_at(harness, on_sections(harness, time_s));
    // Long enough that the next click is no double click.
    harness.run_steps(30);
}

fn markers(instance: &Instance) -> Vec<(i64, String)> {
    instance
        .session
        .history()
        .markers
        .iter()
        .map(|marker| (marker.time_s.round() as i64, marker.title()))
        .collect()
}

fn times_s(instance: &Instance) -> Vec<i64> {
    markers(instance).into_iter().map(|(time_s, _)| time_s).collect()
}

#[test]
fn sliders_switches_and_presets_set_the_parameters() {
    let (_instance, mut harness) = editor();
    for name in ["Transients", "Sections", "Length"] {
        let slider = harness.get_by_role_and_label(Role::Slider, name).rect();
        drag(&mut harness, slider.center(), slider.right_center() + vec2(20.0, 0.0));
    }
    let settings = harness.state().0.settings;
    assert_eq!(
        [settings.transient_sensitivity, settings.section_sensitivity, settings.section_length_s],
        [1.0, 1.0, 64.0]
    );

    for label in ["Presets", "DJ set"] {
        click(&mut harness, label);
    }
    assert_eq!(harness.state().0.settings, Preset::ALL[0].settings());

    for label in [
        "Freeze",
        "MIDI",
        "Note 61 beat",
        "Listen to MIDI notes instead of audio",
        "Options",
        "70–140",
        "Rhythm alone",
    ] {
        click(&mut harness, label);
    }
    let setup = harness.state().0;
    assert!(
        setup.freeze && setup.midi_input && !setup.sends(MidiOutput::Beat) && setup.sends(MidiOutput::Onset)
    );
    assert_eq!((setup.settings.method, setup.settings.bpm_range), (Method::Rhythm, [70.0, 140.0]));
}

#[test]
fn a_marker_can_be_added_moved_renamed_locked_deleted_and_all_undone() {
    let (instance, mut harness) = editor();
    let found = markers(&instance);
    assert_eq!(times_s(&instance), [0, 16, 32]);

    let (from, to) = (on_sections(&harness, 16.0), on_sections(&harness, 24.0));
    drag(&mut harness, from, to);
    for label in ["Rename", "Chorus", "Lock"] {
        click(&mut harness, label);
    }
    drag(&mut harness, to, from);
    click(&mut harness, "Live");
    assert_eq!(markers(&instance)[1], (24, "Chorus".to_owned()), "a locked marker stays");

    select(&mut harness, 40.0);
    for label in ["Delete", "Add marker"] {
        click(&mut harness, label);
    }
    assert_eq!(times_s(&instance), [0, 24, 48]);

    (0..5).for_each(|_| click(&mut harness, "Undo"));
    assert_eq!(markers(&instance), found);
    click(&mut harness, "Redo");
    assert_eq!(times_s(&instance), [0, 24, 32]);
}

#[test]
fn a_marker_takes_a_numbered_name_by_mouse_and_the_edit_asks_to_be_exported() {
    let (instance, mut harness) = editor();
    assert!(harness.query_by_label("Export!").is_none());
    select(&mut harness, 20.0);
    for label in ["Rename", "Verse 2", "Add marker", "Add marker"] {
        click(&mut harness, label);
    }
    assert_eq!(markers(&instance)[1], (16, "Verse 2".to_owned()));
    assert_eq!(times_s(&instance), [0, 16, 32, 48], "one place takes one marker");
    assert!(harness.query_by_label("Export!").is_some());
}

#[test]
fn a_drag_moves_no_marker_out_of_sight_nor_one_of_a_crowd() {
    let (instance, mut harness) = editor();
    let (from, to) = (on_sections(&harness, 32.0), on_sections(&harness, 124.0));
    drag(&mut harness, from, to);
    assert_eq!(times_s(&instance), [0, 16, 120]);

    instance.view.lock().span_s = 7_200.0;
    harness.run_steps(3);
    let (from, to) = (on_sections(&harness, 0.2), on_sections(&harness, 30.0));
    drag(&mut harness, from, to);
    assert_eq!(times_s(&instance), [0, 16, 120]);
}

#[test]
fn the_way_back_from_a_large_size_lies_in_the_top_left_corner_and_under_the_right_button() {
    let instance = Arc::new(Instance::default());
    let mut harness = open(&instance);
    click(&mut harness, "Size");
    for label in ["Size", "100 %", "Smallest"] {
        let corner = harness.get_by_label(label).rect().max;
        assert!(corner.x < 200.0 && corner.y < 150.0, "{label} ends at {corner}");
    }
    click(&mut harness, "200 %");
    assert_eq!(instance.view.lock().zoom, 2.0);

    harness.get_by_label("Timeline").click_secondary();
    harness.run_steps(3);
    click(&mut harness, "100 %");
    assert_eq!(instance.view.lock().zoom, 1.0);
}

#[test]
fn a_double_click_adds_a_marker_on_the_nearest_downbeat() {
    let (instance, mut harness) = editor();
    let place = on_sections(&harness, 22.3);
    click_at(&mut harness, place);
    click_at(&mut harness, place);
    let added_s = instance.session.history().markers.at(23.0).unwrap().time_s;
    assert!((added_s - 22.0).abs() < 0.02, "{added_s}");
}

#[test]
fn the_timeline_zooms_and_scrolls() {
    let (instance, mut harness) = editor();
    let middle = harness.get_by_label("Timeline").rect().center();
    let distance = on_sections(&harness, 0.0) - on_sections(&harness, 30.0);
    drag(&mut harness, middle, middle + distance);
    select(&mut harness, 5.0);
    assert!(harness.query_by_label_contains("at 0:3").is_some(), "5 s into the view is now 35 s");

    click(&mut harness, "Zoom in");
    assert_eq!(instance.view.lock().span_s, 60.0);
    click(&mut harness, "All");
    assert!((48.0..52.0).contains(&instance.view.lock().span_s));
}

#[test]
fn the_stage_shows_tempo_section_phrase_and_the_state_of_the_input() {
    let (instance, mut harness) = editor();
    click(&mut harness, "Stage");
    assert_eq!(instance.view.lock().tab, Tab::Stage);
    assert!(harness.query_by_label_contains(" BPM. Breakdown C. Bar ").is_some());

    let mut engine = instance.session.live_engine(48_000).unwrap();
    for (level, fault) in [(1.0, "CLIPPING"), (0.0, "NO SIGNAL")] {
        engine.begin_block(Playhead::Stopped, &Setup::default());
        engine.listen(&[[level; 4_800]], |_, _| {});
        wait_for(&mut harness, fault);
    }
}

#[test]
fn osc_shows_where_it_sends_and_when_nobody_listens() {
    let (instance, mut harness) = editor();
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let mut settings = instance.session.outputs().settings::<Osc>().remove(0);
    settings.address = socket.local_addr().unwrap().to_string();
    instance.session.outputs().configure::<Osc>(vec![settings.clone()]);
    for label in ["OSC", "Send OSC"] {
        click(&mut harness, label);
    }
    wait_for(&mut harness, &format!("Sending to {}", settings.address));

    drop(socket);
    let mut engine = instance.session.live_engine(48_000).unwrap();
    engine.begin_block(Playhead::Free, &Setup::default());
    engine.listen(&[Song::new(120.0, [Part::house(1)]).render(48_000)], |_, _| {});
    wait_for(&mut harness, "OSC: nothing is listening");

    (settings.enabled, settings.address) = (true, "no port".to_owned());
    instance.session.outputs().configure::<Osc>(vec![settings]);
    wait_for(&mut harness, "OSC: \"no port\" is not HOST:PORT");
}

fn choose_export(harness: &mut EditorHarness, format: &str, path: &std::path::Path) {
    click(harness, "Export");
    click(harness, format);
    harness.get_by_role(Role::TextInput).click();
    harness.key_press_modifiers(egui::Modifiers::COMMAND, egui::Key::A);
    harness.event(egui::Event::Text(path.display().to_string()));
    harness.run_steps(2);
}

#[test]
fn an_export_never_replaces_a_library_or_audio() {
    let (_instance, mut harness) = editor();
    let folder = tempfile::tempdir().unwrap();
    let (library, audio) = (folder.path().join("collection.nml"), folder.path().join("take.wav"));
    std::fs::write(&library, r#"<NML VERSION="19"><COLLECTION ENTRIES="0"/></NML>"#).unwrap();
    rhythmoscope_synth::write_wav(&audio, &[&[0.0; 800]], 8_000).unwrap();
    for (path, cause) in [(library, "Traktor library"), (audio, "audio file")] {
        let before = std::fs::read(&path).unwrap();
        choose_export(&mut harness, "Audacity labels", &path);
        click(&mut harness, "Replace");
        wait_for(&mut harness, cause);
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }
}

#[test]
fn markers_are_exported_in_each_format() {
    let (_instance, mut harness) = editor();
    let folder = tempfile::tempdir().unwrap();
    let formats: [(&str, &[u8]); 3] = [
        ("MIDI file with markers and tempo", b"\xff\x06\x06Drop B"),
        ("REAPER markers", b"\nM2,Drop B,"),
        ("Audacity labels", b"\tDrop B\n"),
    ];
    for (format, expected) in formats {
        let path = folder.path().join(format);
        choose_export(&mut harness, format, &path);
        click(&mut harness, "Save");
        wait_for(&mut harness, &format!("Saved {}", path.display()));
        assert!(
            std::fs::read(&path).unwrap().windows(expected.len()).any(|bytes| bytes == expected),
            "{format}"
        );
    }
}

#[test]
fn a_still_editor_asks_for_no_repaint_on_any_page_empty_or_not() {
    for (_instance, mut harness) in [editor(), (Arc::default(), open(&Arc::default()))] {
        for page in ["Segments", "Wavelet", "Patterns", "Stage", "Overview"] {
            click(&mut harness, page);
            harness.remove_cursor();
            assert!(harness.try_run().is_ok(), "{page}");
        }
    }
}
