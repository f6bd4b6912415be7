//! An input that is never silent: hiss, hum, and noise before the music.

use rhythmoscope::{Analyzer, ChangeKind, Event, Report, Role, Settings};
use rhythmoscope_synth::{Part, Song, noise};
use std::f64::consts::TAU;

const RATE_HZ: u32 = 22_050;

/// The report, and each reading of the energy with its time.
fn listen(audio: &[f32]) -> (Report, Vec<(f64, f32)>) {
    let (mut analyzer, mut energies) = (Analyzer::new(RATE_HZ, Settings::default()).unwrap(), Vec::new());
    analyzer.process_with(&[audio], &mut |event| {
        if let Event::Energy(reading) = event {
            energies.push((reading.time, reading.value));
        }
    });
    (analyzer.finish(), energies)
}

fn samples(seconds: f64) -> usize {
    (seconds * f64::from(RATE_HZ)).round() as usize
}

fn time_s(sample: usize) -> f64 {
    sample as f64 / f64::from(RATE_HZ)
}

fn at_level(audio: Vec<f32>, rms_db: f32) -> Vec<f32> {
    let rms = (audio.iter().map(|sample| sample * sample).sum::<f32>() / audio.len() as f32).sqrt();
    audio.iter().map(|sample| sample / rms * 10f32.powf(rms_db / 20.0)).collect()
}

fn hiss(seconds: f64) -> Vec<f32> {
    noise(samples(seconds), 1.0, 3)
}

fn hum(seconds: f64, hz: f64, harmonics: u8, slope: f64) -> Vec<f32> {
    let wave = |time_s: f64| -> f64 {
        (1..=harmonics).map(f64::from).map(|k| (TAU * hz * k * time_s + k).sin() / k.powf(slope)).sum()
    };
    hiss(seconds).iter().enumerate().map(|(index, hiss)| wave(time_s(index)) as f32 + 0.1 * hiss).collect()
}

fn darkened(mut audio: Vec<f32>, share: f32) -> Vec<f32> {
    (1..audio.len()).for_each(|index| audio[index] += share * audio[index - 1]);
    audio
}

fn surf(seconds: f64) -> Vec<f32> {
    let swell = |index: usize| 0.55 + 0.45 * (TAU * time_s(index) / 5.1).sin() as f32;
    darkened(hiss(seconds), 0.7).iter().enumerate().map(|(index, hiss)| hiss * swell(index)).collect()
}

/// Bursts of noise at random times: long ones are applause, and short ones crackle.
fn bursts(seconds: f64, per_s: f32, decay_s: f32) -> Vec<f32> {
    let (mut random, mut level) = (fastrand::Rng::with_seed(7), 0.0);
    let burst = |hiss: f32| {
        level *= (-1.0 / (decay_s * RATE_HZ as f32)).exp();
        level += if random.f32() < per_s / RATE_HZ as f32 { random.f32().powi(2) } else { 0.0 };
        hiss * (level + 0.01)
    };
    darkened(hiss(seconds).into_iter().map(burst).collect(), 0.5)
}

#[test]
fn music_that_stops_over_hiss_or_hum_gives_a_silence_and_a_start_and_its_beat_stops() {
    let music = at_level(Song::new(120.0, [Part::house(8)]).render(RATE_HZ)[..samples(16.0)].to_vec(), -18.0);
    for (floor, level_db) in [(hiss(52.0), -60.0), (hiss(52.0), -42.0), (hum(52.0, 50.0, 8, 1.0), -48.0)] {
        let mut audio = at_level(floor, level_db);
        for start_s in [5.0, 36.0] {
            audio[samples(start_s)..].iter_mut().zip(&music).for_each(|(sum, sample)| *sum += sample);
        }
        let (report, energies) = listen(&audio);
        let edges =
            report.alerts.iter().filter(|it| matches!(it.kind, ChangeKind::Start | ChangeKind::Silence));
        let edges: Vec<_> = edges.map(|alert| (alert.kind.name(), alert.time.round())).collect();
        assert_eq!(edges, [("start", 5.0), ("silence", 21.0), ("start", 36.0)], "{level_db} dB");
        assert!(report.beats.iter().all(|beat| !(25.0..36.0).contains(&beat.time)), "{level_db} dB");
        assert!(energies.iter().all(|&(time_s, energy)| energy == 0.0 || !(25.0..36.0).contains(&time_s)));
    }
}

#[test]
fn hum_and_buzz_give_no_beat_no_grid_no_section_and_no_energy() {
    for (hz, harmonics, slope, level_db) in
        [(60.0, 5, 1.5, -50.0), (50.0, 5, 1.0, -30.0), (100.04, 60, 0.5, -40.0), (59.97, 90, 0.0, -62.0)]
    {
        let (report, energies) = listen(&at_level(hum(20.0, hz, harmonics, slope), level_db));
        assert_eq!((report.beats.len(), report.grid, report.sections.len()), (0, None, 0), "{hz} Hz");
        assert!(report.alerts.is_empty() && energies.iter().all(|reading| reading.1 == 0.0), "{hz} Hz");
    }
}

#[test]
fn surf_applause_or_crackle_before_the_music_is_no_section_and_its_end_no_drop() {
    let music = at_level(Song::new(124.0, [Part::straight(8), Part::house(8)]).render(RATE_HZ), -18.0);
    let lead_ins = [
        (surf(12.3), -30.0),
        (surf(12.3), -20.0),
        (bursts(12.3, 90.0, 0.008), -24.0),
        (bursts(12.3, 40.0, 0.0004), -40.0),
    ];
    for (index, (lead_in, level_db)) in lead_ins.into_iter().enumerate() {
        let (report, _) = listen(&[at_level(lead_in, level_db), music.clone()].concat());
        let first = report.sections.iter().find(|section| section.role != Role::Silence).unwrap();
        assert!((first.start - 12.3).abs() < 0.03 && first.kind == ChangeKind::Start, "{index}: {first:?}");
        assert!((report.grid.unwrap().first_downbeat - 12.3).abs() < 0.01, "{index}: {:?}", report.grid);
        let near: Vec<_> = report.alerts.iter().filter(|alert| (8.0..16.0).contains(&alert.time)).collect();
        assert!(matches!(near[..], [alert] if alert.kind == ChangeKind::Start), "{index}: {near:?}");
    }
}
