//! The pattern browser, driven by mouse.

mod common;

use common::{EditorHarness, click, click_at, instance_that_heard, open, wait_for};
use egui::vec2;
use egui_kittest::kittest::{NodeT, Queryable};
use rhythmoscope_gui::Instance;
use rhythmoscope_synth::{Score, Voice};
use std::sync::Arc;

/// Twenty beats of swing, with or without one stroke left out.
fn browser_that_heard_swing(left_out: Option<usize>) -> EditorHarness {
    let times_s = (0..=40).filter(|&stroke| Some(stroke) != left_out);
    let times_s = times_s.map(|stroke| 0.5 + 0.6 * (stroke / 2) as f64 + 0.4 * (stroke % 2) as f64);
    let mut harness = open(&instance_that_heard(&Score::hits(Voice::Snare, times_s)));
    click(&mut harness, "Patterns");
    click(&mut harness, "Learn from what I heard");
    wait_for(&mut harness, "Part 1 ");
    harness
}

/// Clicks the picture at shares of its width and height.
fn click_browser(harness: &mut EditorHarness, x: f32, y: f32) {
    let rect = harness.get_by_label_contains("Pattern browser").rect();
    click_at(harness, rect.min + rect.size() * vec2(x, y));
}

#[test]
fn learning_from_silence_says_what_is_missing() {
    let mut harness = open(&Arc::new(Instance::default()));
    click(&mut harness, "Patterns");
    harness.get_by_label_contains("Play some music");
    click(&mut harness, "Learn from what I heard");
    wait_for(&mut harness, "Heard 0 onsets");
    assert!(harness.get_by_label("Save model…").accesskit_node().is_disabled());
}

#[test]
fn a_click_on_a_learned_part_shows_its_subparts_and_occurrences() {
    let mut harness = browser_that_heard_swing(None);
    harness.get_by_label("Learned 5 parts from 41 onsets.");
    harness.get_by_label_contains("20 found");
    // The first card of the second column.
    click_browser(&mut harness, 0.33, 0.16);
    wait_for(&mut harness, "made of parts 1 and 1");
    harness.get_by_label_contains("10 found");
    click(&mut harness, "Show overlaps");
    wait_for(&mut harness, "19 found");
}

#[test]
fn allowing_gaps_finds_the_occurrences_around_a_missing_stroke() {
    let mut harness = browser_that_heard_swing(Some(21));
    click_browser(&mut harness, 0.33, 0.16);
    click(&mut harness, "Show overlaps");
    wait_for(&mut harness, "17 found");
    click(&mut harness, "Allow gaps");
    wait_for(&mut harness, "19 found");
}

#[test]
fn a_click_on_the_timeline_zooms_in_and_then_the_editor_rests() {
    let mut harness = browser_that_heard_swing(None);
    assert!(harness.get_by_label("Zoom out").accesskit_node().is_disabled());
    click_browser(&mut harness, 0.5, 0.7);
    click(&mut harness, "Zoom out");
    assert!(harness.get_by_label("Zoom out").accesskit_node().is_disabled());
    click_browser(&mut harness, 0.5, 0.7);
    assert!(!harness.get_by_label("Zoom out").accesskit_node().is_disabled());
    harness.try_run().expect("nothing asks for more frames");
}

#[cfg(unix)]
#[test]
fn a_saved_model_loads_again_and_a_damaged_one_leaves_it_in_place() {
    let folder = tempfile::Builder::new().prefix("patterns").tempdir().unwrap();
    std::fs::write(folder.path().join("damaged.json"), "{\"format\":").unwrap();
    let browse = |harness: &mut EditorHarness, button: &str| {
        click(harness, button);
        while harness.query_by_label("Up").is_some() {
            click(harness, "Up");
        }
        for name in folder.path().iter().skip(1) {
            harness.get_by_label(&format!("{}/", name.display())).click_accesskit();
            harness.run_steps(3);
        }
    };
    let mut harness = browser_that_heard_swing(None);
    browse(&mut harness, "Save model…");
    click(&mut harness, "Save");
    wait_for(&mut harness, "Saved ");

    let mut harness = open(&Arc::new(Instance::default()));
    click(&mut harness, "Patterns");
    browse(&mut harness, "Load model…");
    click(&mut harness, "Rhythmoscope patterns.json");
    wait_for(&mut harness, "Loaded 5 parts");
    wait_for(&mut harness, "  0 found");
    click(&mut harness, "Load model…");
    click(&mut harness, "damaged.json");
    wait_for(&mut harness, "the model is damaged");
    harness.get_by_label_contains("Pattern browser");
}
