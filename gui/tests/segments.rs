//! The segments page, by mouse.

mod common;

use common::{EditorHarness, click, click_at, instance_that_heard, open, wait_for};
use egui::vec2;
use egui_kittest::kittest::Queryable;
use rhythmoscope_synth::{Score, Voice};
use std::sync::Arc;
use std::time::Duration;

/// The page after 20 bars of son clave, at 120 BPM, marked as a section.
fn page_after_clave() -> EditorHarness {
    let steps = (0..20).flat_map(|bar| [0, 3, 6, 10, 12].map(|step| 16 * bar + step));
    let score = Score::hits(Voice::Snare, steps.map(|step| 0.5 + 0.125 * f64::from(step)));
    let instance = instance_that_heard(&score);
    instance.session.history().markers.add(0.25);
    let mut harness = open(&instance);
    click(&mut harness, "Segments");
    wait_for(&mut harness, "3:3:4:2:4");
    harness
}

fn wait_for_exactly(harness: &mut EditorHarness, label: &str) {
    let shows = |_| {
        std::thread::sleep(Duration::from_millis(10));
        harness.step();
        harness.query_by_label(label).is_some()
    };
    assert!((0..6_000).any(shows), "{label} never showed");
}

#[test]
fn the_page_names_the_rhythm_and_its_quantum_in_every_plot_and_then_rests() {
    let mut harness = page_after_clave();
    harness.get_by_label("125.0 ms");
    for kind in ["Pattern and duration", "Phase", "Raster", "Ratios"] {
        click(&mut harness, "Triangle");
        wait_for(&mut harness, "4:3:3");
        click(&mut harness, kind);
        wait_for_exactly(&mut harness, "4:3");
    }
    // This panics if the editor keeps asking for frames.
    harness.run();
}

#[test]
fn a_short_memory_needs_few_repeats_and_a_clicked_section_replaces_it() {
    let mut harness = page_after_clave();
    click(&mut harness, "15 s");
    wait_for(&mut harness, "No rhythm repeats");
    click(&mut harness, "Few repeats");
    wait_for(&mut harness, "3:3:4:2:4");
    click(&mut harness, "Few repeats");
    wait_for(&mut harness, "No rhythm repeats");

    let strip = harness.get_by_label("Section strip").rect();
    click_at(&mut harness, strip.left_top() + vec2(0.25 * strip.width(), 14.0));
    wait_for(&mut harness, "Studying");
    wait_for(&mut harness, "3:3:4:2:4");
}

#[test]
fn before_any_onset_there_is_a_plot_and_no_figures() {
    let mut harness = open(&Arc::default());
    click(&mut harness, "Segments");
    wait_for(&mut harness, "Segment plot");
    assert!(harness.query_by_label("nPVI").is_none());
}
