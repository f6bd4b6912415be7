//! Which files share their corrections.

use crate::studio::{RATE_HZ, Studio, tune};
use rhythmoscope_formats::export::Tempo;
use rhythmoscope_library::{Corrections, Recording};
use rhythmoscope_synth::{Part, Song};
use std::fs;

/// The print deals seconds out to 32 parts, and takes every sixteenth sample.
const ROUND: usize = 32 * RATE_HZ as usize;

/// A track of 64 s, and what may become of it.
fn studio() -> Studio {
    let (studio, mut song) = (Studio::with(&[]), Song::varied(32, 1));
    song.parts.splice(4..10, [Part::breakdown(6)]);
    let sound: Vec<f32> = song.render(RATE_HZ)[..2 * ROUND].to_vec();
    studio.record("music/original.wav", &sound);
    studio.record("music/edit.wav", &[&sound[ROUND..], &sound[..ROUND]].concat());
    studio.record("music/quieter.wav", &sound.iter().map(|sample| 0.4 * sample).collect::<Vec<_>>());
    // The delay and the padding of a codec, which the new container does not state.
    studio.record("music/remuxed.wav", &[&[0.0; 277][..], &sound, &[0.0; 300]].concat());
    studio.record("music/cut.wav", &sound[..2 * ROUND - RATE_HZ as usize]);
    studio.record("music/other.wav", &tune(2).into_iter().cycle().take(2 * ROUND).collect::<Vec<_>>());
    assert!(studio.track("music/edit.wav").print.matches(&studio.track("music/original.wav").print));
    studio
}

fn grid(bpm: f64) -> Corrections {
    Corrections { grid: Some(vec![Tempo::in_quarters(0.0, bpm, 4)]), ..Corrections::default() }
}

fn correct(studio: &Studio, name: &str, bpm: f64) {
    let track = studio.track(&format!("music/{name}.wav"));
    studio.store().correct(&Recording::of(&track, &studio.pool()), &grid(bpm)).unwrap();
}

fn corrected_bpm(studio: &Studio, name: &str) -> Option<f64> {
    let track = studio.track(&format!("music/{name}.wav"));
    let history = studio.store().history(&Recording::of(&track, &studio.pool())).unwrap();
    Some(history.corrections.grid?[0].bpm)
}

#[test]
fn corrections_follow_a_gain_and_a_remux_but_no_edit_whatever_the_state_of_the_index() {
    let studio = studio();
    let all =
        || ["original", "quieter", "remuxed", "edit", "cut", "other"].map(|it| corrected_bpm(&studio, it));
    correct(&studio, "original", 61.0);
    assert_eq!(all(), [Some(61.0), Some(61.0), Some(61.0), None, None, None]);

    studio.contents();
    correct(&studio, "edit", 62.0);
    correct(&studio, "remuxed", 63.0);
    let expected = [Some(63.0), Some(63.0), Some(63.0), Some(62.0), None, None];
    assert_eq!(all(), expected);
    fs::write(studio.at("cache/index/catalogue.sqlite"), [7; 5_000]).unwrap();
    assert_eq!(all(), expected);
    fs::remove_dir_all(studio.at("cache/index")).unwrap();
    assert_eq!(all(), expected);

    studio.contents();
    fs::copy(studio.at("music/edit.wav"), studio.at("music/original.wav")).unwrap();
    assert_eq!(corrected_bpm(&studio, "original"), Some(62.0));
}

#[test]
fn corrections_of_version_1_find_every_file_that_they_found_and_then_go_their_own_ways() {
    let studio = studio();
    let database = rusqlite::Connection::open(studio.at("library.sqlite")).unwrap();
    database.execute_batch(include_str!("../samples/library-v1.sql")).unwrap();
    let print = studio.track("music/original.wav").print;
    let values = (print.duration_ms, serde_json::to_string(&print).unwrap());
    database.execute("UPDATE recordings SET duration_ms = ?, print = ?", values).unwrap();

    let all = || ["edit", "quieter", "original", "remuxed", "other"].map(|it| corrected_bpm(&studio, it));
    assert_eq!(all(), [Some(174.0), Some(174.0), Some(174.0), Some(174.0), None]);
    correct(&studio, "original", 61.0);
    assert_eq!(all(), [Some(174.0), Some(61.0), Some(61.0), Some(61.0), None]);
}

#[test]
fn a_silent_file_keeps_its_corrections() {
    let studio = Studio::with(&[]);
    studio.record("music/silence.wav", &[0.0; 2 * RATE_HZ as usize]);
    correct(&studio, "silence", 61.0);
    assert_eq!(corrected_bpm(&studio, "silence"), Some(61.0));
}
