//! Alerts, boundaries, letters, energy and phrases, on synthesised songs whose form is known.

use rhythmoscope::{Analyzer, Change, ChangeKind, Engine, Event, Method, Report, Settings, analyze};
use rhythmoscope_synth::{Part, Song, noise};

const RATE_HZ: u32 = 22_050;

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn report_of(audio: &[f32]) -> Report {
    analyze(&[audio], RATE_HZ, Settings::default()).unwrap()
}

fn listen(song: &Song, settings: Settings) -> (Report, Vec<Event>) {
    let (mut analyzer, mut events) = (Analyzer::new(RATE_HZ, settings).unwrap(), Vec::new());
    analyzer.process_with(&[song.render(RATE_HZ)], &mut |event| events.push(event));
    (analyzer.finish(), events)
}

fn times(changes: &[Change]) -> Vec<f64> {
    changes.iter().map(|change| change.time).collect()
}

fn kinds(changes: &[Change]) -> Vec<ChangeKind> {
    changes.iter().map(|change| change.kind).collect()
}

fn starts(report: &Report) -> Vec<f64> {
    report.sections.iter().map(|section| section.start).collect()
}

fn letters(report: &Report) -> String {
    report.sections.iter().map(|section| section.label.to_string()).collect()
}

/// The last letter given to each section while it played.
fn live_letters(events: &[Event]) -> String {
    let updates = events
        .iter()
        .filter_map(|event| if let Event::Section(update) = event { Some(update) } else { None });
    let updates: Vec<_> = updates.collect();
    updates
        .chunk_by(|a, b| a.time == b.time)
        .map(|section| section[section.len() - 1].label.to_string())
        .collect()
}

#[track_caller]
fn assert_near(found_s: &[f64], expected_s: &[f64], tolerance_s: f64) {
    let all_near =
        found_s.iter().zip(expected_s).all(|(found, expected)| (found - expected).abs() <= tolerance_s);
    assert!(found_s.len() == expected_s.len() && all_near, "found {found_s:.2?}, expected {expected_s:.2?}");
}

/// One alert, one boundary and one section for each part, and each in time.
#[track_caller]
fn assert_finds_the_parts(song: &Song, tolerance_s: f64) -> (Report, Vec<Event>) {
    let (report, events) = listen(song, Settings::default());
    let truth_s = song.score().section_starts_s;
    assert_near(&times(&report.boundaries), &truth_s, tolerance_s);
    assert_near(&starts(&report), &truth_s, tolerance_s);
    assert_near(&times(&report.alerts), &truth_s, 2.0);
    assert!(report.alerts.iter().all(|alert| alert.detected_at - alert.time <= 2.0));
    assert!(report.boundaries.iter().all(|boundary| boundary.detected_at - boundary.time <= 8.0));
    (report, events)
}

#[test]
fn the_demo_gives_its_six_parts_with_their_kinds_letters_and_energies() {
    use ChangeKind::{Breakdown, Change, Drop, Start};
    let (report, events) = assert_finds_the_parts(&Song::demo(), 0.05);
    assert_eq!(kinds(&report.boundaries), [Start, Change, Drop, Breakdown, Drop, Breakdown]);
    assert!(report.sections.iter().map(|section| section.kind).eq(kinds(&report.boundaries)));
    assert_eq!((letters(&report).as_str(), live_letters(&events).as_str()), ("ABCDCA", "ABCDCA"));
    let energy = |index: usize| report.sections[index].energy;
    assert!(energy(2) > energy(0) + 0.2 && energy(2) > energy(3) + 0.2, "{:?}", report.sections);
}

#[test]
fn a_drop_is_alerted_within_a_quarter_second_and_marked_on_its_downbeat() {
    for (bpm, lead_up) in [(128.0, Part::build(8)), (140.0, Part::breakdown(8)), (100.0, Part::intro(8))] {
        let song = Song::new(bpm, [Part::house(8), lead_up, Part::drop(8)]);
        let (report, drop_s) = (report_of(&song.render(RATE_HZ)), song.score().section_starts_s[2]);
        let (alert, boundary) = (report.alerts.last().unwrap(), report.boundaries.last().unwrap());
        assert!((0.0..=0.25).contains(&(alert.detected_at - drop_s)), "{bpm}: {alert:?} for {drop_s}");
        assert!((boundary.time - drop_s).abs() <= 0.05, "{bpm}: {boundary:?} for {drop_s}");
        assert_eq!((alert.kind, boundary.kind), (ChangeKind::Drop, ChangeKind::Drop));
    }
}

#[test]
fn five_minutes_of_a_loop_give_nothing_after_the_start() {
    for (bpm, part) in [(120.0, Part::straight(150)), (126.0, Part::house(158)), (93.7, Part::drop(118))] {
        let report = report_of(&Song::new(bpm, [part]).render(RATE_HZ));
        assert_eq!(times(&report.alerts), [0.0], "{bpm}");
        assert_eq!(times(&report.boundaries), [0.0], "{bpm}");
        assert_eq!(starts(&report), [0.0], "{bpm}");
    }
}

#[test]
fn a_change_of_pattern_is_found_at_equal_loudness() {
    // The same strokes in each bar, in other places.
    let syncopated = Part { kick: "X..X....", snare: "..X..X..", ..Part::straight(12) };
    assert_finds_the_parts(&Song::new(112.0, [Part::straight(12), syncopated]), 0.6);
    assert_finds_the_parts(&Song::new(120.0, [Part::straight(12), Part::triplets(12)]), 0.6);
}

#[test]
fn changes_are_found_without_a_beat() {
    let drone = |chords| Part { pad: true, chords, ..Part::rest(1) };
    // One bar of 20 s is one held chord.
    let song = Song::new(12.0, [drone(&[0]), drone(&[6]), drone(&[3])]);
    let report = report_of(&song.render(RATE_HZ));
    assert_near(&times(&report.boundaries), &[0.0, 20.0, 40.0], 1.0);
    assert_near(&starts(&report), &[0.0, 20.0, 40.0], 1.0);
}

#[test]
fn returning_material_gets_its_letter_again() {
    let verse = Part { bass: "XxXxXxXx", pad: true, ..Part::straight(8) };
    let chorus = Part { chords: &[5, 6, 0, 0], ..Part::drop(8) };
    let bridge = Part { kick: "X..X..X.", pluck: "xxxxxxxx", chords: &[3, 4], ..Part::triplets(8) };
    let (report, events) = assert_finds_the_parts(&Song::new(116.0, [verse, chorus, verse, bridge]), 0.05);
    assert_eq!((letters(&report).as_str(), live_letters(&events).as_str()), ("ABAC", "ABAC"));
}

#[test]
fn music_between_silences_starts_and_stops_once_and_the_sections_cover_the_file() {
    use ChangeKind::{Silence, Start};
    let song = Song {
        lead_in_s: 5.0,
        ..Song::new(120.0, [Part::house(8), Part::rest(3), Part::house(8), Part::rest(3)])
    };
    let clean = song.render(RATE_HZ);
    let hissing: Vec<f32> =
        clean.iter().zip(noise(clean.len(), 3e-4, 1)).map(|(music, hiss)| music + hiss).collect();
    for report in [report_of(&clean), report_of(&hissing)] {
        assert_eq!(kinds(&report.boundaries), [Start, Silence, Start, Silence]);
        assert_eq!(report.alerts, report.boundaries);
        assert_near(&times(&report.boundaries), &[5.0, 21.0, 27.0, 43.0], 0.3);
        assert_near(&starts(&report), &[0.0, 5.0, 21.0, 27.0, 43.0], 0.3);
        assert_eq!(letters(&report), "BABAB");
        assert!(report.sections.array_windows().all(|[a, b]| a.end == b.start));
        assert_eq!(report.sections[4].end, report.source.duration);
        assert!(report.phrases.iter().all(|phrase| phrase.time > 4.9));
    }
}

#[test]
fn silence_and_hiss_have_no_sections() {
    for peak in [0.0, 0.002] {
        let report = report_of(&noise(20 * RATE_HZ as usize, peak, 1));
        assert!(report.sections.is_empty() && report.alerts.is_empty() && report.boundaries.is_empty());
    }
}

#[test]
fn neither_gain_nor_sample_rate_changes_the_form() {
    let song = Song::new(124.0, [Part::intro(8), Part::drop(8), Part::breakdown(8), Part::drop(8)]);
    let plain = report_of(&song.render(RATE_HZ));
    assert_eq!(letters(&plain), "ABCB");
    for (rate_hz, gain) in [(RATE_HZ, 0.01), (48_000, 1.0), (96_000, 1.0)] {
        let audio: Vec<f32> = song.render(rate_hz).iter().map(|sample| gain * sample).collect();
        let other = analyze(&[audio], rate_hz, Settings::default()).unwrap();
        assert_near(&times(&other.alerts), &times(&plain.alerts), 0.03);
        assert_near(&times(&other.boundaries), &times(&plain.boundaries), 0.03);
        assert_near(&starts(&other), &starts(&plain), 0.03);
        assert_eq!(letters(&other), "ABCB");
        assert!(other.sections.iter().zip(&plain.sections).all(|(a, b)| (a.energy - b.energy).abs() < 0.05));
    }
}

#[test]
fn the_countdown_reaches_one_in_the_bar_before_each_boundary() {
    let song = Song::demo();
    let report = report_of(&song.render(RATE_HZ));
    for start_s in &song.score().section_starts_s[1..] {
        let next = report.phrases.partition_point(|phrase| phrase.time < start_s - 0.1);
        let [last, first] = [report.phrases[next - 1], report.phrases[next]];
        assert_eq!((last.bar % 8, last.bars_left, first.bar), (0, 1, 1), "{start_s}");
    }
}

#[test]
fn the_curves_are_steady_streams_that_follow_the_music() {
    let (_, events) = listen(&Song::demo(), Settings::default());
    let (mut novelty, mut energy) = (Vec::new(), Vec::new());
    for event in events {
        match event {
            Event::Novelty(reading) => novelty.push((reading.time, reading.value)),
            Event::Energy(reading) => energy.push((reading.time, reading.value)),
            _ => {}
        }
    }
    for curve in [&novelty, &energy] {
        assert!(curve.array_windows().all(|[a, b]| (0.05..0.15).contains(&(b.0 - a.0))));
        assert!(curve.iter().all(|point| (0.0..=1.0).contains(&point.1)));
    }
    let at = |curve: &[(f64, f32)], time_s: f64| curve.iter().find(|point| point.0 >= time_s).unwrap().1;
    assert!(at(&novelty, 30.0) > 0.7 && at(&novelty, 50.0) < 0.2);
    assert!(at(&energy, 50.0) > at(&energy, 70.0) + 0.2);
}

#[test]
fn a_splice_is_no_boundary_and_a_change_soon_after_it_is() {
    let looped = Song::new(120.0, [Part::breakdown(4), Part::drop(8)]).render(RATE_HZ);
    let mut engine = Engine::new(RATE_HZ, Settings::default()).unwrap();
    let (mut alerts, mut boundaries) = (Vec::new(), Vec::new());
    for _lap in 0..3 {
        engine.process(&[&looped], &mut |event| match event {
            Event::Alert(alert) => alerts.push(alert),
            Event::Boundary(boundary) => boundaries.push(boundary),
            _ => {}
        });
        engine.splice();
    }
    assert_near(&times(&alerts), &[0.0, 8.0, 32.0, 56.0], 0.3);
    assert_near(&times(&boundaries), &[0.0, 8.0, 32.0, 56.0], 0.3);
}

#[test]
fn less_sensitivity_or_longer_sections_give_fewer_boundaries() {
    let groove = Part::house(4);
    let variations =
        [groove, Part { hat: "XxXxXxXx", ..groove }, Part::drop(4), Part { snare: "", ..Part::drop(4) }];
    let song = Song::new(124.0, variations.repeat(2));
    let counts = |sensitivity, length_s| {
        let settings = settings(|settings| {
            (settings.section_sensitivity, settings.section_length_s) = (sensitivity, length_s)
        });
        let report = listen(&song, settings).0;
        [report.alerts.len(), report.boundaries.len(), report.sections.len()]
    };
    for (few, many) in [(counts(0.0, 16.0), counts(1.0, 16.0)), (counts(0.5, 64.0), counts(0.5, 6.0))] {
        assert!(few.iter().zip(many).all(|(&few, many)| few < many), "{few:?} against {many:?}");
    }
}

#[test]
fn the_rhythm_method_also_gives_letters_kinds_and_phrases() {
    let song = Song::new(120.0, [Part::house(16), Part::breakdown(16), Part::house(16)]);
    let (report, events) = listen(&song, settings(|settings| settings.method = Method::Rhythm));
    assert_near(&starts(&report), &[0.0, 32.0, 64.0], 4.0);
    assert_eq!(kinds(&report.boundaries), [ChangeKind::Start, ChangeKind::Breakdown, ChangeKind::Drop]);
    assert_eq!((letters(&report).as_str(), live_letters(&events).as_str()), ("ABA", "ABA"));
    assert!(!report.phrases.is_empty());
}

#[test]
fn the_method_may_change_while_the_music_plays() {
    let audio = Song::demo().render(RATE_HZ);
    let mut engine = Engine::new(RATE_HZ, Settings::default()).unwrap();
    let (mut novelty_s, mut boundaries) = (Vec::new(), Vec::new());
    for (third, method) in
        audio.chunks(40 * RATE_HZ as usize).zip([Method::Fused, Method::Rhythm, Method::Fused])
    {
        engine.set_settings(settings(|settings| settings.method = method));
        engine.process(&[third], &mut |event| match event {
            Event::Novelty(reading) => novelty_s.push(reading.time),
            Event::Boundary(boundary) => boundaries.push(boundary),
            _ => {}
        });
    }
    assert!(novelty_s.is_sorted() && times(&boundaries).is_sorted());
    assert_near(&times(&boundaries)[..3], &[0.0, 15.0, 30.0], 0.05);
    assert_near(&times(&boundaries)[boundaries.len() - 1..], &[105.0], 0.05);
}
