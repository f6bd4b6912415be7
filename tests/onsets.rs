//! Onsets: one for each hit, on time, whatever the sample rate and the level.

use rhythmoscope::{Onset, Settings, analyze};
use rhythmoscope_synth::{Part, Score, Song, Voice, noise};
use std::f64::consts::TAU;

const RATE_HZ: u32 = 44_100;

fn onsets(audio: &[f32], rate_hz: u32, sensitivity: f32) -> Vec<Onset> {
    let mut settings = Settings::default();
    settings.transient_sensitivity = sensitivity;
    analyze(&[audio], rate_hz, settings).unwrap().onsets
}

fn times_s(audio: &[f32], rate_hz: u32) -> Vec<f64> {
    onsets(audio, rate_hz, 0.5).iter().map(|onset| onset.time).collect()
}

fn signal(duration_s: f64, sound: impl Fn(f64) -> f64) -> Vec<f32> {
    let rate_hz = f64::from(RATE_HZ);
    (0..(duration_s * rate_hz) as u32).map(|index| sound(f64::from(index) / rate_hz) as f32).collect()
}

fn scaled(audio: &[f32], gain: f32) -> Vec<f32> {
    audio.iter().map(|sample| gain * sample).collect()
}

fn groove() -> Score {
    Song { lead_in_s: 0.3, ..Song::new(117.0, [Part::straight(2), Part::house(2), Part::drop(2)]) }.score()
}

#[track_caller]
fn assert_same(found_s: &[f64], expected_s: &[f64], tolerance_s: f64, case: &str) {
    assert_eq!(found_s.len(), expected_s.len(), "{case}: {found_s:.3?}");
    for (found_s, expected_s) in found_s.iter().zip(expected_s) {
        assert!((found_s - expected_s).abs() <= tolerance_s, "{case}: {found_s} for {expected_s}");
    }
}

#[test]
fn every_voice_gives_one_onset_a_hit_without_bias() {
    for voice in [Voice::Kick, Voice::Snare, Voice::Hat, Voice::Bass(40), Voice::Pluck(72)] {
        let score = Score::hits(voice, (0..12).map(|hit| 0.2 + 0.4137 * f64::from(hit)));
        let (found_s, true_s) = (times_s(&score.render(RATE_HZ), RATE_HZ), score.onsets_s());
        assert_same(&found_s, &true_s, 0.006, &format!("{voice:?}"));
        let bias_s = (found_s.iter().sum::<f64>() - true_s.iter().sum::<f64>()) / 12.0;
        assert!(bias_s.abs() < 0.003, "{voice:?}: {bias_s}");
    }
}

#[test]
fn bare_test_signals_in_digital_silence_give_one_onset_each() {
    let decaying = |t: f64| (-t / 0.02).exp();
    let hiss = noise(RATE_HZ as usize / 10, 0.5, 3);
    let sounds = [
        ("impulse", vec![0.9]),
        ("decaying sine", signal(0.1, |t| 0.8 * (TAU * 1_000.0 * t).sin() * decaying(t))),
        ("gated sine", signal(0.12, |t| 0.5 * (TAU * 440.0 * t).sin())),
        ("low thump", signal(0.15, |t| (TAU * 60.0 * t).sin() * decaying(t / 3.0))),
        ("decaying noise", signal(0.1, decaying).iter().zip(&hiss).map(|(a, b)| a * b).collect()),
        ("gated noise", hiss),
    ];
    let starts_s: Vec<f64> = (0..10).map(|hit| 0.3719 * f64::from(hit)).collect();
    for (name, sound) in sounds {
        let mut audio = signal(4.0, |_| 0.0);
        for start_s in &starts_s {
            audio[(start_s * f64::from(RATE_HZ)) as usize..][..sound.len()].copy_from_slice(&sound);
        }
        assert_same(&times_s(&audio, RATE_HZ), &starts_s, 0.006, name);
    }
}

#[test]
fn held_tones_vibrato_and_noise_have_no_onset_after_their_start() {
    let tone = |hz: f64, depth: f64, harmonics: u32| {
        signal(5.0, |t| {
            let phase = TAU * hz * t + depth * hz / 6.0 * (TAU * 6.0 * t).sin();
            (1..=harmonics).map(f64::from).map(|harmonic| 0.3 * (harmonic * phase).sin() / harmonic).sum()
        })
    };
    let sounds = [tone(440.0, 0.0, 1), tone(55.0, 0.0, 12), tone(440.0, 0.06, 1), tone(330.0, 0.04, 8)];
    for (index, sound) in sounds.into_iter().chain([noise(5 * RATE_HZ as usize, 0.3, 1)]).enumerate() {
        let found_s = times_s(&sound, RATE_HZ);
        assert!(found_s.iter().all(|&time_s| time_s < 0.03), "sound {index}: {found_s:?}");
    }
}

#[test]
fn the_sample_rate_does_not_change_the_onsets() {
    let score = groove();
    for rate_hz in [22_050, 44_100, 48_000, 96_000] {
        assert_same(
            &times_s(&score.render(rate_hz), rate_hz),
            &score.onsets_s(),
            0.006,
            &format!("{rate_hz} Hz"),
        );
    }
}

#[test]
fn the_level_does_not_change_the_onsets_or_their_strength() {
    let audio = groove().render(RATE_HZ);
    let [loud, quiet] = [1.0, 0.01].map(|gain| onsets(&scaled(&audio, gain), RATE_HZ, 0.5));
    assert_eq!(loud.len(), quiet.len());
    for (loud, quiet) in loud.iter().zip(&quiet) {
        assert!((loud.time - quiet.time).abs() < 0.001 && (loud.strength - quiet.strength).abs() < 0.02);
    }
}

#[test]
fn drums_are_heard_at_8_khz_and_at_minus_50_dbfs() {
    let score = Song::new(110.0, [Part::straight(4)]).score();
    assert_same(&times_s(&score.render(8_000), 8_000), &score.onsets_s(), 0.01, "8 kHz");
    let audio = score.render(RATE_HZ);
    let peak = audio.iter().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
    assert_same(&times_s(&scaled(&audio, 0.003_16 / peak), RATE_HZ), &score.onsets_s(), 0.01, "-50 dBFS");
}

#[test]
fn onsets_come_within_50_ms_and_at_least_50_ms_apart() {
    let roll = Score::hits(Voice::Hat, (0..100).map(|hit| f64::from(hit) * (0.03 + 0.0003 * f64::from(hit))));
    let found = onsets(&roll.render(RATE_HZ), RATE_HZ, 1.0);
    assert!(found.len() > 50);
    assert!(found.iter().all(|onset| (0.0..=0.05).contains(&(onset.detected_at - onset.time))));
    assert!(found.windows(2).all(|pair| pair[1].time - pair[0].time >= 0.05));
}

#[test]
fn more_sensitivity_finds_more_onsets() {
    let audio = groove().render(RATE_HZ);
    let counts = [0.0, 0.25, 0.5, 0.75, 1.0].map(|sensitivity| onsets(&audio, RATE_HZ, sensitivity).len());
    assert!(counts.is_sorted() && counts[0] > 0 && 3 * counts[0] < 2 * counts[4], "{counts:?}");
}
