//! A crate that keeps up with the app while a show runs.

use crate::studio::{Studio, heard, title_of, tune, wait_until};
use rhythmoscope::recognition::KnownTracks;
use rhythmoscope_formats::dj::Cue;
use rhythmoscope_formats::export::Tempo;
use rhythmoscope_library::{Corrections, Crate, Recording, SectionEdit, TemplateFolder, TrackList};
use std::fs;

fn comes_to_be(tracks: &mut Crate, seed: u64, title: Option<&str>) {
    wait_until(|| {
        tracks.refresh();
        title_of(tracks, seed).as_deref() == title
    });
}

#[test]
fn the_apps_crate_follows_its_list_and_outlives_its_index() {
    let studio = Studio::with(&[1]);
    let mut list = TrackList::open(&studio.at("library.sqlite"), Some(studio.at("cache"))).unwrap();
    let mut tracks = list.known_tracks();
    comes_to_be(&mut tracks, 1, None);
    list.add(vec![studio.at("music")]);
    wait_until(|| {
        list.update();
        !list.is_busy()
    });
    tracks.refresh();
    assert_eq!(title_of(&tracks, 1).as_deref(), Some("1"));

    fs::remove_dir_all(studio.at("cache/index")).unwrap();
    comes_to_be(&mut tracks, 1, Some("1"));
    // As a DJ program does, which saves its tags while it plays.
    studio.record("music/1.wav", &tune(1));
    comes_to_be(&mut tracks, 1, Some("1"));

    list.remove(&[studio.at("music/1.wav")]);
    tracks.refresh();
    assert_eq!(title_of(&tracks, 1), None);
    list.update();
    assert_eq!(list.problems, []);
}

#[test]
fn a_refresh_brings_the_corrections_and_the_template_of_another_program() {
    let studio = Studio::with(&[1]);
    let (store, pool, track) = (studio.store(), studio.pool(), studio.track("music/1.wav"));
    let mut tracks = Crate::new(&studio.contents());
    let as_heard = heard(&tracks, &tune(1)).unwrap();
    assert!(as_heard.cues.is_empty() && (as_heard.beats[0].bpm - 120.0).abs() < 0.1);

    let corrections = Corrections {
        grid: Some(vec![Tempo::in_quarters(1.0, 60.0, 3)]),
        sections: track
            .sections_after(SectionEdit::Split(track.sections.partition_point(|it| it.end < 7.0), 7.0)),
        placed: vec![Cue { time_s: 5.0, loop_s: None, name: "Lasers".into(), color: [0; 3], pad: None }],
        ..Corrections::default()
    };
    store.correct(&Recording::of(&track, &pool), &corrections).unwrap();
    tracks.refresh();
    let known = heard(&tracks, &tune(1)).unwrap();
    let beats = known.beats.iter().map(|beat| (beat.time, beat.bar_position));
    assert_eq!(beats.take(5).collect::<Vec<_>>(), [(0.0, 3), (1.0, 1), (2.0, 2), (3.0, 3), (4.0, 1)]);
    assert!(known.sections.iter().any(|section| section.start == 7.0));
    assert_eq!(known.cues.iter().map(|cue| (cue.time_s, &*cue.name)).collect::<Vec<_>>(), [(5.0, "Lasers")]);

    store.choose(TemplateFolder::CHOICE, &Some("mixing")).unwrap();
    tracks.refresh();
    assert!(heard(&tracks, &tune(1)).unwrap().cues.len() > 1);
}
