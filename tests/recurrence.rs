//! Brandtsegg's descriptors tell grooves from random onsets.

use rhythmoscope::{Recurrence, Settings, analyze};
use rhythmoscope_synth::{Part, Score, Song, Voice};

const RATE_HZ: u32 = 22_050;

/// The descriptors once the longest window and the flux's span are full.
fn settled(score: &Score) -> Vec<Recurrence> {
    let report = analyze(&[score.render(RATE_HZ)], RATE_HZ, Settings::default()).unwrap();
    let settled: Vec<_> = report.recurrence.into_iter().filter(|reading| reading.time > 15.0).collect();
    assert!(settled.len() > 10);
    settled
}

fn median(readings: &[Recurrence], value: fn(&Recurrence) -> f32) -> f32 {
    let mut values: Vec<f32> = readings.iter().map(value).collect();
    values.sort_by(f32::total_cmp);
    values[values.len() / 2]
}

fn groove(bpm: f64, part: Part) -> Score {
    Song { humanise_s: 0.004, ..Song::new(bpm, [part]) }.score()
}

#[test]
fn steady_grooves_have_high_gridness_low_flux_and_the_grid_of_their_hats() {
    for bpm in [92.0, 120.0, 141.5] {
        for (part, hats_per_beat) in [(Part::straight(20), 2.0), (Part::triplets(20), 3.0)] {
            for reading in settled(&groove(bpm, part)) {
                let spacing_s = f64::from(reading.period) / f64::from(reading.subdivision);
                let is_right = (spacing_s * hats_per_beat * bpm / 60.0 - 1.0).abs() < 0.02;
                assert!(
                    is_right && reading.gridness >= 0.9 && reading.flux <= 0.1,
                    "{bpm} BPM in {hats_per_beat}s: {reading:?}"
                );
            }
        }
    }
}

#[test]
fn random_onsets_have_low_gridness_high_flux_and_less_crest_than_a_groove_as_dense() {
    for (part, per_second) in [(Part::straight(20), 4.0), (Part::triplets(20), 6.0)] {
        let groove_crest = median(&settled(&groove(120.0, part)), |reading| reading.crest);
        for seed in 1..=3 {
            let random = settled(&Score::random_hits(per_second, 60.0, seed));
            let [gridness, flux, crest] =
                [median(&random, |r| r.gridness), median(&random, |r| r.flux), median(&random, |r| r.crest)];
            assert!(gridness <= 0.5 && flux >= 0.2 && crest < groove_crest, "{gridness} {flux} {crest}");
        }
    }
}

#[test]
fn random_onsets_never_read_as_a_grid_however_sparse_or_dense() {
    for (per_second, seed) in [0.2, 0.35, 0.5, 1.0, 2.0, 8.0, 11.0].into_iter().zip(1..) {
        let audio = Score::random_hits(per_second, 90.0, seed).render(RATE_HZ);
        let readings = analyze(&[audio], RATE_HZ, Settings::default()).unwrap().recurrence;
        let highest = readings.iter().map(|reading| reading.gridness).fold(0.0, f32::max);
        assert!(highest <= 0.5, "{highest} at {per_second} a second");
    }
}

#[test]
fn a_loose_groove_and_a_slow_pulse_still_read_as_a_grid() {
    let loose = |bpm| Song { humanise_s: 0.017, ..Song::new(bpm, [Part::straight(20)]) }.score();
    for score in [loose(80.0), loose(150.0), Score::hits(Voice::Snare, (1..40).map(f64::from))] {
        let gridness = median(&settled(&score), |reading| reading.gridness);
        assert!(gridness >= 0.85, "{gridness}");
    }
}

#[test]
fn the_long_layer_finds_a_period_of_several_seconds() {
    let readings = settled(&Score::hits(Voice::Snare, (0..14).map(|hit| 0.5 + 3.2 * f64::from(hit))));
    assert!(readings.iter().all(|reading| (reading.period - 3.2).abs() < 0.01), "{readings:?}");
}
