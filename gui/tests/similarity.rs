//! The similarity page.

mod common;

use common::{click, instance_that_heard, open, wait_for};
use egui_kittest::kittest::Queryable;
use rhythmoscope_synth::Song;

#[test]
fn the_matrix_fills_the_page_and_the_editor_then_rests() {
    let mut harness = open(&instance_that_heard(&Song::demo().score()));
    click(&mut harness, "Similarity");
    wait_for(&mut harness, "Self-similarity");
    assert!(harness.get_by_label("Self-similarity").rect().height() > 400.0);
    // `run` fails if the editor goes on asking to be repainted.
    harness.run();
}
