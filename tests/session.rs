//! The way from the audio thread to the history.

use rhythmoscope::{Event, Settings, analyze};
use rhythmoscope_plots::figure::Mark;
use rhythmoscope_plots::overview::Timeline;
use rhythmoscope_session::{LiveEngine, Playhead, Session, Setup};
use rhythmoscope_synth::{Part, Song, Voice};
use rhythmoscope_timeline::{MarkerEdit, Present, SectionMarker};
use std::ops::Range;

const RATE_HZ: u32 = 22_050;
const BLOCK: usize = 441;

/// Parts of 16 s each.
fn song() -> Vec<f32> {
    Song::new(120.0, [Part::intro(8), Part::drop(8), Part::breakdown(8), Part::drop(8)]).render(RATE_HZ)
}

fn session() -> (Session, LiveEngine) {
    let session = Session::default();
    let engine = session.live_engine(RATE_HZ).unwrap();
    (session, engine)
}

fn play(engine: &mut LiveEngine, audio: &[f32], range_s: Range<usize>, looping: bool) -> Vec<Event> {
    let mut events = Vec::new();
    for start in (range_s.start * RATE_HZ as usize..range_s.end * RATE_HZ as usize).step_by(BLOCK) {
        engine
            .begin_block(Playhead::Playing { sample: start as i64, looping, bars: None }, &Setup::default());
        engine.listen(&[&audio[start..start + BLOCK]], |event, _| events.push(event));
    }
    events
}

fn form(session: &Session) -> Vec<(f64, String)> {
    session.catch_up();
    session
        .history()
        .markers
        .iter()
        .map(|marker| ((marker.time_s * 10.0).round() / 10.0, marker.title()))
        .collect()
}

#[test]
fn a_stalled_editor_holds_up_no_audio_and_loses_no_event() {
    let ((session, mut engine), audio) = (session(), song());
    let editor = session.history();
    play(&mut engine, &audio, 0..64, false);
    drop(editor);

    session.catch_up();
    let report = analyze(&[&audio], RATE_HZ, Settings::default()).unwrap();
    let history = session.history();
    assert!(history.onsets.all().map(|(_, onset)| onset).eq(&report.onsets));
    assert!(
        history
            .markers
            .iter()
            .map(|marker| marker.time_s)
            .eq(report.boundaries.iter().map(|boundary| boundary.time))
    );
    assert!(history.markers.iter().count() >= 3 && session.dropped() == 0);
    assert!(Present::of(&history).beat.is_some_and(|beat| (beat.bpm - 120.0).abs() < 0.5));
}

#[test]
fn playing_again_from_anywhere_leaves_the_same_markers_and_no_more_onsets() {
    let ((session, mut engine), audio) = (session(), song());
    play(&mut engine, &audio, 0..64, false);
    let (first, onsets) = (form(&session), session.history().onsets.all().count());
    for from_s in [20, 0, 37] {
        play(&mut engine, &audio, from_s..64, false);
        assert_eq!(form(&session), first, "from {from_s} s");
        assert!(session.history().onsets.all().count().abs_diff(onsets) <= 4);
    }
}

#[test]
fn a_seek_or_a_loop_between_unlike_passages_is_no_section() {
    let ((session, mut engine), audio) = (session(), song());
    let mut events = play(&mut engine, &audio, 2..14, false);
    events.extend(play(&mut engine, &audio, 50..62, false));
    for _ in 0..3 {
        events.extend(play(&mut engine, &audio, 34..46, true));
    }
    assert!(!events.iter().any(|event| matches!(event, Event::Alert(_) | Event::Boundary(_))));
    assert_eq!(form(&session), []);
}

#[test]
fn markers_of_music_that_has_changed_go_and_the_users_own_stay() {
    let (session, mut engine) = session();
    play(&mut engine, &song(), 0..64, false);
    session.catch_up();
    let second = session.history().markers.iter().nth(1).unwrap().id;
    session.history().markers.edit(second, MarkerEdit::Rename("Keep".to_owned()));
    play(&mut engine, &Song::new(120.0, [Part::house(32)]).render(RATE_HZ), 0..64, false);
    assert_eq!(form(&session), [(0.0, "Verse A".to_owned()), (16.0, "Keep".to_owned())]);
}

#[test]
fn the_waveform_shows_the_bass_from_where_it_enters_on_the_timeline() {
    let (session, mut engine) = session();
    let tone =
        |hz: f32, index: usize| 0.5 * (std::f32::consts::TAU * hz * index as f32 / RATE_HZ as f32).sin();
    let audio: Vec<f32> = (0..12 * RATE_HZ as usize)
        .map(|index| tone(if index < 8 * RATE_HZ as usize { 8_000.0 } else { 50.0 }, index))
        .collect();
    play(&mut engine, &audio, 4..12, false);
    session.catch_up();
    let figure = Timeline::default().live(&session.history(), [2.0, 12.0]);
    let first_high_s = |band: usize, inner: Option<usize>| {
        let edge = |band: usize| match &figure.panels[1].marks[band] {
            Mark::Envelope { points, .. } => points.clone(),
            other => panic!("{other:?}"),
        };
        let inner = inner.map_or(vec![[0.0; 2]; 9_999], edge);
        edge(band).iter().zip(inner).find(|(outer, inner)| outer[1] - inner[1] > 0.15).unwrap().0[0]
    };
    assert!((first_high_s(2, None) - 4.0).abs() < 0.03, "the treble");
    assert!((first_high_s(0, Some(1)) - 8.0).abs() < 0.03, "the bass");
}

#[test]
fn a_stop_or_a_freeze_pauses_the_history() {
    let ((session, mut engine), audio) = (session(), song());
    play(&mut engine, &audio, 0..4, false);
    for (playhead, freeze) in [(Playhead::Stopped, false), (Playhead::Free, true)] {
        engine.begin_block(playhead, &Setup { freeze, ..Setup::default() });
        engine.listen(&[&audio], |event, _| panic!("{event:?}"));
    }
    session.catch_up();
    assert!((session.history().now_s() - 4.0).abs() < 0.05);
}

#[test]
fn an_electronic_kit_gives_exact_onsets_and_a_beat_without_any_audio() {
    let (session, mut engine) = session();
    let score = Song::new(110.0, [Part::straight(10)]).score();
    let mut notes = score.notes.clone();
    notes.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    let (setup, mut position) = (Setup { midi_input: true, ..Setup::default() }, 0);
    for note in notes {
        let sample = (note.time_s * f64::from(RATE_HZ)).round() as usize;
        engine.begin_block(Playhead::Free, &setup);
        engine.listen(&[vec![0.0; sample - std::mem::replace(&mut position, sample)]], |_, _| {});
        let key = match note.voice {
            Voice::Kick => 36,
            Voice::Snare => 38,
            _ => 42,
        };
        engine.strike(key, note.velocity);
    }
    engine.listen(&[[0.0; BLOCK]], |_, _| {});
    session.catch_up();
    let history = session.history();
    assert_eq!(history.onsets.all().count(), score.onsets_s().len());
    assert!(
        history
            .onsets
            .all()
            .zip(score.onsets_s())
            .all(|((heard_s, _), true_s)| (heard_s - true_s).abs() < 1e-4)
    );
    assert!(Present::of(&history).beat.is_some_and(|beat| (beat.bpm - 110.0).abs() < 0.5));
}

#[test]
fn a_stop_brings_the_sections_of_analyze_and_one_undo_takes_them_back() {
    let ((session, mut engine), audio) = (session(), song());
    // The boundary at 32 s is too new to have been announced.
    play(&mut engine, &audio, 0..39, false);
    session.catch_up();
    let second = session.history().markers.iter().nth(1).unwrap().id;
    session.history().markers.edit(second, MarkerEdit::Rename("Mine".to_owned()));
    let live = form(&session);

    engine.begin_block(Playhead::Stopped, &Setup::default());
    let sections =
        analyze(&[&audio[..39 * RATE_HZ as usize]], RATE_HZ, Settings::default()).unwrap().sections;
    let mut expected: Vec<_> =
        sections.iter().map(|it| ((it.start * 10.0).round() / 10.0, SectionMarker::of(it).title())).collect();
    expected[1].1 = "Mine".to_owned();
    assert_ne!(live, expected);
    assert_eq!(form(&session), expected);
    session.history().markers.undo();
    assert_eq!(form(&session), live);
    session.history().markers.redo();
    assert_eq!(form(&session), expected);
}

#[test]
fn looking_back_while_the_music_plays_loses_no_marker_that_was_just_found() {
    let ((session, mut engine), audio) = (session(), song());
    play(&mut engine, &audio, 0..40, false);
    session.catch_up();
    let revision = session.history().copy_tape().unwrap().look_back(Settings::default());
    assert!(session.history().revise(revision));
    play(&mut engine, &audio, 40..64, false);
    assert_eq!(form(&session).iter().map(|marker| marker.0).collect::<Vec<_>>(), [0.0, 16.0, 32.0, 48.0]);
}

#[test]
fn hindsight_leaves_a_track_alone_whose_beginning_it_has_not_heard() {
    let ((session, mut engine), audio) = (session(), song());
    session.history().markers.add(2.0);
    play(&mut engine, &audio, 24..64, false);
    let live = form(&session);
    engine.begin_block(Playhead::Stopped, &Setup::default());
    assert_eq!(form(&session), live);
}

#[test]
fn a_warning_is_due_at_once_and_is_shown_until_its_drop() {
    let ((session, mut engine), audio) = (session(), Song::demo().render(RATE_HZ));
    let mut delays = Vec::new();
    for block in audio[..29 * RATE_HZ as usize].chunks(BLOCK) {
        engine.begin_block(Playhead::Free, &Setup::default());
        engine.listen(&[block], |event, delay| {
            delays.extend(matches!(event, Event::Warning(_)).then_some(delay))
        });
    }
    assert!(matches!(delays[..], [delay] if delay <= BLOCK as u64), "{delays:?}");
    session.catch_up();
    assert!(Present::of(&session.history()).drop_in_s.is_some_and(|wait_s| (wait_s - 1.0).abs() < 0.1));
}
