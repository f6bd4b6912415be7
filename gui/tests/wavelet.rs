//! The wavelet page, driven by mouse.

mod common;

use common::{EditorHarness, click, click_at, instance_that_heard, open, wait_for};
use egui_kittest::kittest::{NodeT, Queryable};
use rhythmoscope_synth::{Score, Voice};

const INVITATION: &str = "Click a ridge";

fn wavelet_page(score: &Score) -> EditorHarness {
    let mut harness = open(&instance_that_heard(score));
    click(&mut harness, "Wavelet");
    wait_for(&mut harness, INVITATION);
    harness
}

/// Clicks halfway along the skeleton, the lowest of the panels, at a share of the figure's height.
fn click_skeleton(harness: &mut EditorHarness, share: f32) {
    let figure = harness.get_by_label("Wavelet analysis").rect();
    click_at(harness, figure.lerp_inside([0.4, share]));
}

#[test]
fn a_click_on_a_ridge_shows_its_period_and_bpm_and_a_click_beside_it_lets_go() {
    let mut harness = wavelet_page(&Score::hits(Voice::Snare, (1..50).map(|beat| 0.5 * f64::from(beat))));
    click_skeleton(&mut harness, 0.835);
    wait_for(&mut harness, "Ridge:");
    let description = harness.get_by_label_contains("Ridge:").accesskit_node().value().unwrap();
    assert!(description.starts_with("Ridge: 0.500 s, 120."), "{description}");

    click_skeleton(&mut harness, 0.77);
    wait_for(&mut harness, INVITATION);
    // `run` fails if the editor goes on asking to be repainted.
    harness.run();
}
