//! The grid of a whole piece: its exact tempo, its markers, its metre and its octave.

use rhythmoscope::{Beat, Grid, Report, Settings, analyze};
use rhythmoscope_synth::{Part, Song};

const RATE_HZ: u32 = 22_050;

fn listen(audio: &[f32]) -> Report {
    analyze(&[audio], RATE_HZ, Settings::default()).unwrap()
}

fn samples(seconds: f64) -> usize {
    (seconds * f64::from(RATE_HZ)).round() as usize
}

/// Asserts that from `from_s` on, the downbeats are those of bars that last `bar_s` from time 0.
#[track_caller]
fn assert_bars(beats: &[Beat], from_s: f64, bar_s: f64, bars: u32) {
    let found = beats.iter().filter(|beat| beat.bar_position == 1).map(|beat| beat.time / bar_s);
    let span = (from_s / bar_s).ceil() - 0.5..f64::from(bars) - 0.5;
    let found: Vec<f64> = found.filter(|bar| span.contains(bar)).collect();
    assert_eq!(found.len() as f64, span.end - span.start, "{found:.2?}");
    assert!(found.iter().all(|bar| (bar - bar.round()).abs() * bar_s < 0.02), "{found:.2?}");
}

#[track_caller]
fn assert_markers(report: &Report, expected: &[(f64, f64)]) {
    let found = &report.grid_markers;
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (marker, (time_s, bpm)) in found.iter().zip(expected) {
        assert!((marker.time - time_s).abs() < 0.01 && marker.bpm == *bpm, "{found:?}");
    }
}

#[test]
fn a_breakbeat_has_one_marker_at_exactly_its_tempo_even_under_syncopated_chords() {
    let (kick, snare, hat) = ("X......X..X.....", "....X.......X...", "xxxxxxxxxxxxxxxx");
    let plain = Part { kick, snare, hat, bass: "X.........X.....", crash: true, ..Part::rest(24) };
    for (bpm, part) in [(130.0, plain), (97.0, plain), (120.0, Part { pluck: "...X.......X....", ..plain })] {
        let report = listen(&Song::new(bpm, [part]).render(RATE_HZ));
        let grid = report.grid.unwrap();
        assert!(grid.constant && grid.bpm == bpm, "{bpm}: {grid:?}");
        assert_markers(&report, &[(0.0, bpm)]);
    }
}

#[test]
fn an_edit_or_a_pause_gets_a_second_marker_at_the_same_tempo() {
    for (bpm, inserted_beats) in [(126.0, 0.5), (140.0, 0.25), (110.0, 1.7), (126.0, 9.3), (128.0, 2.0)] {
        let half = Song::new(bpm, [Part::drop(16)]).render(RATE_HZ);
        let second_s = (64.0 + inserted_beats) * 60.0 / bpm;
        let mut audio = half.clone();
        audio.resize(samples(second_s), 0.0);
        audio.extend(half);
        assert_markers(&listen(&audio), &[(0.0, bpm), (second_s, bpm)]);
    }
}

#[test]
fn a_change_of_tempo_gets_a_second_marker() {
    for bpm in [124.0, 140.0, 100.0] {
        let song = Song::new(120.0, [Part::drop(16), Part { bpm: Some(bpm), ..Part::drop(16) }]);
        let report = listen(&song.render(RATE_HZ));
        assert_markers(&report, &[(0.0, 120.0), (32.0, bpm)]);
        assert!(!report.grid.unwrap().constant);
    }
}

#[test]
fn an_accented_click_gives_bars_of_two_to_seven() {
    for (count, bpm) in [(2, 100.0), (3, 120.0), (4, 88.0), (5, 140.0), (6, 132.0), (7, 160.0)] {
        let beat_s = 60.0 / bpm;
        let mut audio = vec![0.0; samples(16.0 * f64::from(count) * beat_s)];
        for beat in 0..16 * u32::from(count) {
            let (hz, gain) = if beat % u32::from(count) == 0 { (1760.0, 0.9) } else { (880.0, 0.5) };
            for (index, sample) in audio[samples(f64::from(beat) * beat_s)..][..1000].iter_mut().enumerate() {
                let time_s = index as f32 / RATE_HZ as f32;
                *sample = gain * (std::f32::consts::TAU * hz * time_s).sin() * (-100.0 * time_s).exp();
            }
        }
        let (report, bar_s) = (listen(&audio), f64::from(count) * beat_s);
        assert_eq!(report.grid.unwrap().beats_per_bar, count);
        assert_bars(&report.grid_beats, 0.0, bar_s, 16);
        assert_bars(&report.beats, 8.0 * bar_s, bar_s, 16);
    }
}

#[test]
fn a_band_in_five_or_seven_is_counted_so() {
    let five = Part { beats_per_bar: 5, kick: "X..x.", snare: "..x.x", bass: "X..x.", ..Part::waltz(16) };
    let seven = Part { beats_per_bar: 7, kick: "X...x..", snare: "..x...x", bass: "X...x..", ..five };
    for (bpm, part) in [(150.0, Part { hat: "xxxxx", ..five }), (132.0, Part { hat: "xxxxxxx", ..seven })] {
        let report = listen(&Song::new(bpm, [part]).render(RATE_HZ));
        let bar_s = f64::from(part.beats_per_bar) * 60.0 / bpm;
        assert_eq!(report.grid.unwrap().beats_per_bar, part.beats_per_bar);
        assert_bars(&report.grid_beats, 0.0, bar_s, 16);
        assert_bars(&report.beats, 8.0 * bar_s, bar_s, 16);
    }
}

#[test]
fn six_eight_and_twelve_eight_are_compound_and_a_straight_beat_is_not() {
    let six = Part { beats_per_bar: 2, kick: "X....o", snare: ".X", bass: "X", ..Part::waltz(24) };
    let six = Part { hat: "XxxXxx", pluck: "xxxxxx", ..six };
    let twelve = Part { bass: "X", pad: true, ..Part::triplets(16) };
    for (bpm, part, is_compound) in [(66.0, six, true), (84.0, twelve, true), (84.0, Part::house(16), false)]
    {
        let report = listen(&Song::new(bpm, [part]).render(RATE_HZ));
        let (grid, live) = (report.grid.unwrap(), report.beats.last().unwrap());
        assert_eq!((grid.bpm, grid.beats_per_bar, grid.compound), (bpm, part.beats_per_bar, is_compound));
        assert_eq!((live.beats_per_bar, live.compound), (part.beats_per_bar, is_compound));
        assert_bars(&report.grid_beats, 0.0, f64::from(part.beats_per_bar) * 60.0 / bpm, part.bars);
    }
}

#[test]
fn a_tempo_range_settles_the_octave_live_and_in_the_grid() {
    for (played, range, counted) in [
        (174.0, [70.0, 140.0], 87.0),
        (87.0, [100.0, 200.0], 174.0),
        (126.0, [70.0, 140.0], 126.0),
        (170.0, [80.0, 90.0], 85.0),
    ] {
        let mut settings = Settings::default();
        settings.bpm_range = range;
        let audio =
            Song::new(played, [Part { bass: "X...X...", pad: true, ..Part::straight(20) }]).render(RATE_HZ);
        let report = analyze(&[audio], RATE_HZ, settings).unwrap();
        let (grid, live) = (report.grid.unwrap(), report.beats.last().unwrap());
        assert!(grid.bpm == counted && grid.first_downbeat < 0.01, "{played}: {grid:?}");
        assert!((f64::from(live.bpm) - counted).abs() < 0.2, "{played}: {live:?}");
    }
}

#[test]
fn a_grid_that_bends_is_doubtful_and_a_plain_one_is_not() {
    let confidence =
        |parts: &[Part]| listen(&Song::new(124.0, parts).render(RATE_HZ)).grid.unwrap().confidence;
    assert!(confidence(&[Part::intro(8), Part::drop(16)]) > Grid::DOUBTFUL);
    assert!(confidence(&[Part { end_bpm: Some(150.0), ..Part::drop(24) }]) < Grid::DOUBTFUL);
}
