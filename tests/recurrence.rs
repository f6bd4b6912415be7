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
fn the_long_layer_finds_a_period_of_several_seconds() {
    let readings = settled(&Score::hits(Voice::Snare, (0..14).map(|hit| 0.5 + 3.2 * f64::from(hit))));
    assert!(readings.iter().all(|reading| (reading.period - 3.2).abs() < 0.01), "{readings:?}");
}
