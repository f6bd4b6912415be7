//! Beats, bars and the grid, live and with hindsight.

use rhythmoscope::{Beat, Report, Settings, analyze};
use rhythmoscope_synth::{Part, Score, Song, TrueBeat, Voice, noise};
use std::ops::Range;

const RATE_HZ: u32 = 22_050;

fn listen(audio: &[f32]) -> Report {
    analyze(&[audio], RATE_HZ, Settings::default()).unwrap()
}

fn play(song: &Song) -> (Score, Report) {
    let score = song.score();
    let report = listen(&score.render(RATE_HZ));
    (score, report)
}

/// Asserts one beat for each true one in the span and no others, and returns them in pairs.
#[track_caller]
fn paired(beats: &[Beat], score: &Score, span_s: Range<f64>, tolerance_s: f64) -> Vec<(Beat, TrueBeat)> {
    let truth: Vec<TrueBeat> =
        score.beats.iter().copied().filter(|beat| span_s.contains(&beat.time_s)).collect();
    let span_s = truth[0].time_s - 0.1..truth[truth.len() - 1].time_s + 0.1;
    let found: Vec<Beat> = beats.iter().copied().filter(|beat| span_s.contains(&beat.time)).collect();
    let times_s: Vec<f64> = found.iter().map(|beat| beat.time).collect();
    assert_eq!(found.len(), truth.len(), "{times_s:.3?}");
    for (found, truth) in found.iter().zip(&truth) {
        assert!((found.time - truth.time_s).abs() <= tolerance_s, "{found:?} for {truth:?}");
    }
    found.into_iter().zip(truth).collect()
}

#[track_caller]
fn assert_counted(pairs: &[(Beat, TrueBeat)], beats_per_bar: u8) {
    for (found, truth) in pairs {
        assert_eq!(
            (found.bar_position, found.beats_per_bar),
            (truth.bar_position, beats_per_bar),
            "{found:?}"
        );
    }
}

#[test]
fn steady_tempi_read_within_a_tenth_of_a_bpm_live_and_a_fiftieth_in_the_grid() {
    for bpm in [70.0, 83.3, 97.5, 110.0, 123.45, 140.0, 157.7, 174.0, 180.0] {
        for part in [Part::straight, Part::house] {
            let (score, report) = play(&Song::new(bpm, [part((bpm / 8.0) as u32)]));
            for (beat, _) in paired(&report.beats, &score, 10.0..99.0, 0.004) {
                assert!((f64::from(beat.bpm) - bpm).abs() < 0.1, "{bpm}: {beat:?}");
            }
            let grid = report.grid.unwrap();
            assert!((grid.bpm - bpm).abs() < 0.02 && grid.constant, "{bpm}: {grid:?}");
        }
    }
}

#[test]
fn bare_clicks_are_beats_at_any_tempo() {
    for bpm in [60.0, 70.0, 100.0, 133.3, 180.0] {
        let mut audio = vec![0.0; 25 * RATE_HZ as usize];
        let samples = (0..).map(|click| (f64::from(click * RATE_HZ) * 60.0 / bpm) as usize);
        samples.take_while(|&at| at < 25 * RATE_HZ as usize).for_each(|at| audio[at] = 0.8);
        let report = listen(&audio);
        let settled: Vec<&Beat> = report.beats.iter().filter(|beat| beat.time > 10.0).collect();
        assert!(settled.len() as f64 >= bpm / 4.0 - 1.0, "{bpm}");
        assert!(settled.iter().all(|beat| (f64::from(beat.bpm) - bpm).abs() < 0.1), "{bpm}");
        assert!((report.grid.unwrap().bpm - bpm).abs() < 0.02, "{bpm}: {:?}", report.grid);
    }
}

#[test]
fn four_on_the_floor_at_126_is_never_84_or_63_or_the_off_beat() {
    let kick_and_hat = Part { kick: "XXXX", hat: ".X.X.X.X", ..Part::rest(12) };
    for part in [kick_and_hat, Part::intro(12), Part::house(12), Part::drop(12)] {
        let (score, report) = play(&Song::new(126.0, [part]));
        assert!(report.beats[0].time < 4.0);
        for (beat, _) in paired(&report.beats, &score, report.beats[0].time - 0.1..99.0, 0.02) {
            assert!((beat.bpm - 126.0).abs() < 2.0, "{beat:?}");
        }
    }
}

#[test]
fn beats_are_announced_in_the_hop_before_they_fall() {
    let (_, report) = play(&Song::new(131.0, [Part::house(8)]));
    assert!(report.beats.len() > 20);
    assert!(report.beats.iter().all(|beat| (0.0..0.0101).contains(&(beat.time - beat.detected_at))));
}

#[test]
fn the_beat_is_back_within_6_s_of_a_step_from_120_to_140() {
    for part in [Part::straight(10), Part::house(10)] {
        let (score, report) = play(&Song::new(120.0, [part, Part { bpm: Some(140.0), ..part }]));
        for (beat, _) in paired(&report.beats, &score, 26.0..99.0, 0.01) {
            assert!((beat.bpm - 140.0).abs() < 0.2, "{beat:?}");
        }
        assert!(!report.grid.unwrap().constant);
        assert_counted(&paired(&report.grid_beats, &score, 0.0..20.0, 0.01), 4);
        paired(&report.grid_beats, &score, 24.0..99.0, 0.01);
    }
}

#[test]
fn beats_bend_with_a_gliding_tempo() {
    let (score, report) = play(&Song::new(100.0, [Part { end_bpm: Some(125.0), ..Part::house(20) }]));
    paired(&report.beats, &score, 5.0..99.0, 0.035);
    paired(&report.grid_beats, &score, 0.0..99.0, 0.015);
    assert!(!report.grid.unwrap().constant);
}

#[test]
fn a_loose_drummer_still_has_one_tempo() {
    let (score, report) = play(&Song { humanise_s: 0.012, ..Song::new(104.0, [Part::straight(24)]) });
    paired(&report.beats, &score, 5.0..99.0, 0.025);
    let grid = report.grid.unwrap();
    assert!(grid.constant && (grid.bpm - 104.0).abs() < 0.02, "{grid:?}");
}

#[test]
fn time_and_the_count_are_kept_through_a_breakdown() {
    for breakdown in [Part::breakdown(16), Part { pad: true, ..Part::rest(16) }] {
        let (score, report) = play(&Song::new(128.0, [Part::drop(8), breakdown, Part::drop(4)]));
        assert_counted(&paired(&report.beats, &score, 8.0..99.0, 0.01), 4);
        assert_counted(&paired(&report.grid_beats, &score, 0.0..99.0, 0.004), 4);
    }
}

#[test]
fn the_demo_song_is_counted_from_end_to_end() {
    let (score, report) = play(&Song::demo());
    assert_counted(&paired(&report.beats, &score, 8.0..999.0, 0.005), 4);
    assert_counted(&paired(&report.grid_beats, &score, 0.0..999.0, 0.003), 4);
}

#[test]
fn bars_of_three_and_of_four_are_told_apart() {
    for (bpm, part) in [(96.0, Part::waltz(16)), (150.0, Part::waltz(24)), (112.0, Part::house(12))] {
        let (score, report) = play(&Song::new(bpm, [part]));
        assert_counted(&paired(&report.beats, &score, 10.0..99.0, 0.005), part.beats_per_bar);
        assert_eq!(report.grid.unwrap().beats_per_bar, part.beats_per_bar);
    }
}

#[test]
fn no_beat_comes_before_the_music_and_the_grid_starts_with_it() {
    let score = Song { lead_in_s: 7.3, ..Song::new(122.0, [Part::house(10)]) }.score();
    for hiss in [0.0, 0.003] {
        let audio = score.render(RATE_HZ);
        let audio: Vec<f32> = audio.iter().zip(noise(audio.len(), hiss, 5)).map(|(a, b)| a + b).collect();
        let report = listen(&audio);
        assert!((7.3..11.0).contains(&report.beats[0].time));
        assert!((report.grid_beats[0].time - 7.3).abs() < 0.004, "{:?}", report.grid_beats[0]);
        assert!((report.grid.unwrap().first_downbeat - 7.3).abs() < 0.004);
    }
}

#[test]
fn beats_end_after_the_music_gives_way_to_silence_or_noise() {
    for (level, within_s) in [(0.0, 1.5), (0.2, 15.0)] {
        let mut audio = Song::new(120.0, [Part::house(8)]).render(RATE_HZ);
        audio.extend(noise(25 * RATE_HZ as usize, level, 2));
        let report = listen(&audio);
        for beats in [report.beats, report.grid_beats] {
            assert!((15.4..16.0 + within_s).contains(&beats.last().unwrap().time), "{:?}", beats.last());
        }
    }
}

#[test]
fn silence_noise_a_held_chord_and_random_hits_have_no_beat() {
    let samples = 30 * RATE_HZ as usize;
    let mut held = Score::hits(Voice::Pad(57), [0.5]);
    (held.notes[0].held_s, held.duration_s) = (29.0, 30.0);
    let random = Score::random_hits(4.0, 30.0, 1);
    let sounds =
        [vec![], vec![0.0; samples], noise(samples, 0.5, 1), held.render(RATE_HZ), random.render(RATE_HZ)];
    for (index, sound) in sounds.iter().enumerate() {
        let report = listen(sound);
        assert_eq!((report.beats.len(), report.grid_beats.len(), report.grid), (0, 0, None), "sound {index}");
    }
}
