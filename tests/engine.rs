//! What the engine promises whatever it is fed, and however.

use rhythmoscope::{Analyzer, Engine, Event, Method, Report, Settings, analyze};
use rhythmoscope_synth::{Part, Song, noise};

const RATE_HZ: u32 = 44_100;

fn song() -> Song {
    Song::new(124.0, [Part::intro(8), Part::drop(8), Part::triplets(10)])
}

fn with_method(method: Method) -> Settings {
    let mut settings = Settings::default();
    settings.method = method;
    settings
}

fn report(audio: &[f32], settings: Settings, block_size: usize) -> Report {
    let mut analyzer = Analyzer::new(RATE_HZ, settings).unwrap();
    audio.chunks(block_size).for_each(|block| analyzer.process(&[block]));
    analyzer.finish()
}

fn events(engine: &mut Engine, channels: &[&[f32]]) -> Vec<Event> {
    let mut events = Vec::new();
    engine.process(channels, &mut |event| events.push(event));
    events
}

fn engine() -> Engine {
    Engine::new(RATE_HZ, Settings::default()).unwrap()
}

fn onset_times_s(events: &[Event]) -> Vec<f64> {
    events.iter().filter(|event| matches!(event, Event::Onset(_))).map(Event::time).collect()
}

/// JSON has no NaN or infinity, and shows either as null.
fn assert_finite(events: &[Event]) {
    assert!(!serde_json::to_string(events).unwrap().contains("null"));
}

#[test]
fn the_report_is_the_same_at_every_block_size() {
    let audio = song().render(RATE_HZ);
    for settings in [Method::Fused, Method::Rhythm].map(with_method) {
        let whole = report(&audio, settings, audio.len());
        assert!(whole.onsets.len() > 100 && whole.sections.len() > 1);
        for block_size in [1, 64, 441, 8_192] {
            assert!(report(&audio, settings, block_size) == whole, "{block_size} samples, {settings:?}");
        }
    }
}

#[test]
fn work_that_small_blocks_do_ahead_changes_nothing_at_a_splice() {
    let audio = song().render(RATE_HZ);
    let run = |block_size: usize| {
        let (mut engine, mut heard) = (engine(), Vec::new());
        // The splices fall all over the hops.
        for pass in audio.chunks(5 * RATE_HZ as usize + 300) {
            heard.extend(pass.chunks(block_size).flat_map(|block| events(&mut engine, &[block])));
            engine.splice();
        }
        heard
    };
    let in_hops = run(441);
    assert!(in_hops.iter().any(|event| matches!(event, Event::Phrase(_))));
    assert!(run(16) == in_hops && run(audio.len()) == in_hops);
}

#[test]
fn cutting_the_audio_short_changes_no_earlier_event() {
    let audio = song().render(RATE_HZ);
    for settings in [Method::Fused, Method::Rhythm].map(with_method) {
        let run = |audio| events(&mut Engine::new(RATE_HZ, settings).unwrap(), &[audio]);
        let whole = run(&audio);
        for cut_s in [3.337, 15.7, 33.001, 46.5] {
            let before_cut = |events: &[Event]| -> Vec<Event> {
                events.iter().copied().filter(|event| event.detected_at() < cut_s).collect()
            };
            let cut = run(&audio[..(cut_s * f64::from(RATE_HZ)) as usize]);
            assert!(!cut.is_empty() && before_cut(&cut) == before_cut(&whole), "cut at {cut_s} s");
        }
    }
}

#[test]
fn the_live_events_are_those_of_the_report() {
    let audio = song().render(RATE_HZ);
    let (live, report) = (events(&mut engine(), &[&audio]), report(&audio, Settings::default(), 512));
    let of_kind = |is_kind: fn(&Event) -> bool| live.iter().copied().filter(is_kind).collect::<Vec<_>>();
    assert!(
        of_kind(|event| matches!(event, Event::Beat(_)))
            .into_iter()
            .eq(report.beats.into_iter().map(Event::Beat))
    );
    assert!(
        of_kind(|event| matches!(event, Event::Boundary(_)))
            .into_iter()
            .eq(report.boundaries.into_iter().map(Event::Boundary))
    );
}

#[test]
fn a_reset_engine_is_as_good_as_new() {
    let (audio, mut used) = (song().render(RATE_HZ), engine());
    events(&mut used, &[&audio[12_345..]]);
    used.reset();
    assert!(events(&mut used, &[&audio]) == events(&mut engine(), &[&audio]));
}

#[test]
fn opposite_phase_and_one_sided_stereo_give_the_onsets_of_mono() {
    let audio = Song::new(120.0, [Part::straight(4)]).render(RATE_HZ);
    let (inverted, silent): (Vec<f32>, _) =
        (audio.iter().map(|sample| -sample).collect(), vec![0.0; audio.len()]);
    let mono = onset_times_s(&events(&mut engine(), &[&audio]));
    assert!(mono.len() >= 30);
    for channels in [[&audio[..], &inverted], [&silent, &audio]] {
        let stereo = onset_times_s(&events(&mut engine(), &channels));
        assert!(stereo.len() == mono.len() && stereo.iter().zip(&mono).all(|(a, b)| (a - b).abs() < 0.002));
    }
}

#[test]
fn broken_audio_leaves_no_nan_and_the_analysis_recovers_within_a_window() {
    let (groove, length) = (Song::new(120.0, [Part::straight(8)]), 3 * RATE_HZ as usize);
    let alternating =
        |a: f32, b: f32| (0..length).map(|index| if index % 2 == 0 { a } else { b }).collect::<Vec<f32>>();
    let faults = [
        ("silence", vec![0.0; length]),
        ("DC", vec![0.8; length]),
        ("NaN", alternating(f32::NAN, 0.3)),
        ("infinity", alternating(f32::INFINITY, f32::NEG_INFINITY)),
        ("the largest floats", noise(length, f32::MAX, 1)),
        ("denormals", noise(length, 1e-40, 2)),
        ("clipping", noise(length, 4.0, 3)),
    ];
    let music = groove.render(RATE_HZ);
    for (name, fault) in faults {
        let events = events(&mut engine(), &[&[&music[..], &fault, &music].concat()]);
        assert_finite(&events);
        let late_onsets = onset_times_s(&events).into_iter().filter(|&time_s| time_s > 28.9).count();
        assert_eq!(late_onsets, 24, "after {name}");
        let last = events
            .iter()
            .rev()
            .find_map(|event| if let Event::Recurrence(last) = event { Some(last) } else { None });
        assert!(last.is_some_and(|last| last.gridness >= 0.9 && last.flux <= 0.1), "after {name}: {last:?}");
    }
}

#[test]
fn silence_and_empty_blocks_give_nothing() {
    let mut analyzer = Analyzer::new(RATE_HZ, Settings::default()).unwrap();
    analyzer.process(&[] as &[&[f32]]);
    analyzer.process(&[[0.0; 0]; 2]);
    analyzer.process(&[vec![0.0; 30 * RATE_HZ as usize]]);
    let report = analyzer.finish();
    assert!(
        report.onsets.is_empty()
            && report.beats.is_empty()
            && report.alerts.is_empty()
            && report.boundaries.is_empty()
    );
    assert!(
        report.recurrence.iter().all(|recurrence| recurrence.crest == 0.0 && recurrence.subdivision == 0)
    );
    assert_eq!((report.source.duration, report.grid), (30.0, None));
}

#[test]
fn every_sample_rate_in_range_works_and_others_are_refused() {
    let song = Song::new(120.0, [Part::straight(2)]);
    for rate_hz in [8_000, 11_025, 35_467, 192_000, 384_000] {
        let onsets = analyze(&[song.render(rate_hz)], rate_hz, Settings::default()).unwrap().onsets;
        let hears = |time_s: f64| onsets.iter().any(|onset| (onset.time - time_s).abs() < 0.015);
        assert!(song.score().beats.iter().all(|beat| hears(beat.time_s)), "{rate_hz} Hz");
    }
    for rate_hz in [0, 7_999, 384_001] {
        assert!(Engine::new(rate_hz, Settings::default()).is_err());
    }
}

#[test]
fn settings_out_of_range_are_clamped() {
    let audio = song().render(RATE_HZ);
    for value in [f32::NAN, f32::INFINITY, -5.0] {
        let mut settings = with_method(Method::Rhythm);
        (settings.transient_sensitivity, settings.section_sensitivity, settings.section_length_s) =
            (value, value, value);
        assert_finite(&events(&mut Engine::new(RATE_HZ, settings).unwrap(), &[&audio]));
    }
}

#[test]
fn the_rhythm_method_finds_each_change_of_pattern_and_nothing_else() {
    let song = Song::new(120.0, [Part::straight(14), Part::triplets(14), Part::straight(14)]);
    let report = report(&song.render(RATE_HZ), with_method(Method::Rhythm), 512);
    let changes: Vec<_> = report.boundaries.iter().filter(|boundary| boundary.time > 1.0).collect();
    assert_eq!(changes.len(), 2, "{changes:?}");
    for (change, true_s) in changes.into_iter().zip([28.0, 56.0]) {
        assert!((change.time - true_s).abs() <= 1.5 && change.detected_at - true_s < 15.0, "{change:?}");
    }
}
