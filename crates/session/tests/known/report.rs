//! The follower's events, as a report has them.

use crate::music::*;
use rhythmoscope::{Analyzer, Change, ChangeKind, Event, Report, Role, Settings, analyze};

fn follow_in_blocks(audio: &[f32], block: usize) -> (Report, Vec<Event>) {
    let analyzer = Analyzer::new(RATE_HZ, Settings::default()).unwrap();
    let (mut analyzer, mut events) = (analyzer.with_known_tracks(Box::<OneTrack>::default()), Vec::new());
    audio.chunks(block).for_each(|block| analyzer.process_with(&[block], &mut |event| events.push(event)));
    (analyzer.finish(), events)
}

fn follow(audio: &[f32]) -> Report {
    follow_in_blocks(audio, usize::MAX).0
}

fn known(changes: &[Change], kind: ChangeKind) -> impl Iterator<Item = &Change> {
    changes.iter().filter(move |change| change.known && change.kind == kind)
}

#[test]
fn a_pitched_tracks_drop_comes_on_its_beat_and_is_warned_of_two_bars_ahead() {
    let (report, events) = follow_in_blocks(&pitched(), usize::MAX);
    let both_times = |change: &Change| [change.detected_at, change.time];
    for changes in [&report.alerts, &report.boundaries] {
        assert_times(known(changes, ChangeKind::Drop).flat_map(both_times), [DROP_S / PITCH; 2]);
        assert_times(known(changes, ChangeKind::Breakdown).map(|it| it.time), [BREAKDOWN_S / PITCH]);
    }
    assert_times(report.warnings.iter().flat_map(both_times), [(DROP_S - 4.0) / PITCH, DROP_S / PITCH]);
    assert_times(report.cues.iter().map(|cue| cue.time), [CUE_S / PITCH]);
    assert_eq!(report.cues[0].name, CUE_NAME);

    assert_pulse(report.beats.iter().map(|beat| beat.time), 7.9..45.0, 0.5 / PITCH);
    let mut beats = report.beats.iter().filter(|beat| beat.time > 7.9);
    assert!(beats.all(|beat| beat.known && (f64::from(beat.bpm) - 120.0 * PITCH).abs() < 0.5));
    let phrases = report.phrases.iter().filter(|phrase| phrase.time > 18.5).take(4);
    let counts: Vec<_> = phrases.map(|phrase| (phrase.bar, phrase.bars_left)).collect();
    assert_eq!(counts, [(11, 2), (12, 1), (1, 8), (2, 7)]);

    let (mut roles, mut energies) = (Vec::new(), Vec::new());
    for event in events {
        match event {
            Event::Section(section) if section.known => roles.push(section.role),
            Event::Energy(energy) if energy.time > 7.9 => energies.push(energy.value),
            _ => {}
        }
    }
    energies.dedup();
    assert_eq!((roles, energies), (vec![Role::Build, Role::Drop, Role::Breakdown], vec![0.25, 0.875, 0.125]));
    assert_eq!(
        report.tracklist.iter().filter_map(|entry| entry.title.as_deref()).collect::<Vec<_>>(),
        ["Known"]
    );
}

#[test]
fn a_loop_before_a_drop_holds_it_back_until_the_loop_is_left() {
    let report = follow(&[0.0..DROP_S, 20.0..DROP_S, 20.0..DROP_S, 20.0..34.0].map(stretch).concat());
    // That the first pass will turn round cannot be known.
    let drops: Vec<&Change> = known(&report.alerts, ChangeKind::Drop).collect();
    assert_times(drops.iter().map(|drop| drop.time), [DROP_S, DROP_S + 12.0]);
    assert!(drops[1].detected_at - drops[1].time < 2.0);
    assert_times(report.warnings.iter().map(|warning| warning.time), [DROP_S]);
    assert_pulse(report.beats.iter().map(|beat| beat.time), 8.2..45.2, 0.5);
}

#[test]
fn a_skip_fires_nothing_that_it_jumped_over() {
    let report = follow(&[0.0..16.0, 32.0..LENGTH_S].map(stretch).concat());
    let alerts = report.alerts.iter().filter(|alert| alert.time > 8.0 && alert.known);
    assert_times(alerts.map(|alert| alert.time), [BREAKDOWN_S - 16.0]);
    assert!(report.cues.is_empty() && !report.warnings.iter().any(|warning| warning.known));
}

#[test]
fn a_stranger_gives_the_report_that_it_would_without_known_tracks() {
    let audio = stranger(12);
    let mut report = follow(&audio);
    assert!(
        report.positions.len() >= 2 * 24 && report.positions.iter().all(|it| it.path.is_none() && !it.sure)
    );
    report.positions.clear();
    assert!(report.tracklist.drain(..).all(|entry| entry.path.is_none()));
    assert_eq!(report, analyze(&[&audio], RATE_HZ, Settings::default()).unwrap());
    assert!(!serde_json::to_string(&report).unwrap().contains("known"));
}

#[test]
fn no_beat_or_bar_is_doubled_or_lost_between_strangers_and_a_known_track() {
    let report = follow(&[stranger(8), stretch(0.0..16.0), stranger(8)].concat());
    assert_pulse(report.beats.iter().map(|beat| beat.time), 8.2..47.2, 0.5);
    assert_pulse(report.phrases.iter().map(|phrase| phrase.time), 8.2..47.2, 2.0);
    let mut sources: Vec<bool> = report.beats.iter().map(|beat| beat.known).collect();
    sources.dedup();
    assert_eq!(sources, [false, true, false]);
}

#[test]
fn the_events_are_causal_and_the_same_at_any_block_size() {
    let audio = stretch(10.0..30.0);
    let (whole, part) =
        (follow_in_blocks(&audio, usize::MAX).1, follow_in_blocks(&audio[..audio.len() / 4 * 3], 37).1);
    assert!(part.iter().any(|event| matches!(event, Event::Alert(alert) if alert.known)));
    assert!(whole.starts_with(&part) && whole[part.len()].detected_at() >= 15.0);
}
