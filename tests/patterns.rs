//! The compositional hierarchy, on rhythms whose patterns are known by construction.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rhythmoscope::patterns::{Activation, Inference, LearnError, Learning, Model, Part};
use rhythmoscope::{OnsetList, Stroke};
use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::Mutex;

const CLAVE: [f64; 5] = [3.0, 3.0, 4.0, 2.0, 4.0];

/// Onsets at the given intervals, each up to `jitter_s` early or late.
fn played(intervals_s: impl IntoIterator<Item = f64>, jitter_s: f64) -> OnsetList {
    let mut random = fastrand::Rng::with_seed(7);
    let times_s = intervals_s
        .into_iter()
        .scan(0.0, |time_s, interval_s| Some(std::mem::replace(time_s, *time_s + interval_s)));
    OnsetList::from_times(times_s.map(|time_s| time_s + jitter_s * (random.f64() - random.f64())))
}

fn looped(units: &[f64], unit_s: f64, onsets: usize, jitter_s: f64) -> OnsetList {
    played(units.iter().cycle().take(onsets).map(|units| units * unit_s), jitter_s)
}

fn learned(piece: &OnsetList) -> Model {
    Model::learn(std::slice::from_ref(piece), &Learning::default()).unwrap()
}

fn inference(hallucination: f64, inhibition: f64) -> Inference {
    let mut inference = Inference::EXACT;
    (inference.hallucination, inference.inhibition) = (hallucination, inhibition);
    inference
}

fn swing_part(model: &Model, ratio: f64) -> Option<&Part> {
    let is_swung = |part: &&Part| {
        (part.mu1.max(1.0 / part.mu1) / ratio - 1.0).abs() < 0.03 && (part.mu2 - 1.0).abs() < 0.01
    };
    model.layers()[0].parts.iter().find(is_swung)
}

/// Short loops of different rhythms and tempi.
fn collection(pieces: usize) -> Vec<OnsetList> {
    let mut random = fastrand::Rng::with_seed(3);
    let piece = |_| {
        let units: Vec<f64> = (0..random.usize(2..7)).map(|_| f64::from(random.u8(1..4))).collect();
        looped(&units, 0.12 + 0.1 * random.f64(), 150, 0.01)
    };
    (0..pieces).map(piece).collect()
}

#[test]
fn straight_time_gives_equal_subparts_that_abut() {
    for (jitter_s, tolerance) in [(0.0, 0.0), (0.02, 0.01)] {
        let model = learned(&looped(&[1.0], 0.25, 300, jitter_s));
        let [part] = &model.layers()[0].parts[..] else { panic!("{model:?}") };
        assert!((part.mu1 - 1.0).abs() <= tolerance && (part.mu2 - 1.0).abs() <= tolerance, "{part:?}");
        assert!(part.coverage > 0.99);
        assert_eq!(model.layers().len(), 5);
        assert_eq!(model.layers()[4].parts[0].rhythm(), "1:1:1:1:1:1");
    }
}

#[test]
fn looser_playing_widens_the_gaussian() {
    let sigma = |jitter_s| learned(&looped(&[1.0], 0.25, 2000, jitter_s)).layers()[0].parts[0].sigma1;
    assert!(sigma(0.02) > 1.5 * sigma(0.0), "{} against {}", sigma(0.02), sigma(0.0));
}

#[test]
fn swung_time_gives_a_part_with_its_ratio_that_straight_time_lacks_and_higher_layers_build_on() {
    let straight = learned(&looped(&[1.0], 0.25, 300, 0.01));
    for ratio in [1.5, 1.7, 2.0, 3.0] {
        let model = learned(&looped(&[ratio, 1.0], 0.5 / (ratio + 1.0), 300, 0.01));
        assert!(swing_part(&straight, ratio).is_none());
        let mut swung = HashSet::from([swing_part(&model, ratio).unwrap_or_else(|| panic!("{model:?}")).id]);
        assert_eq!(model.layers().len(), 5);
        for layer in &model.layers()[1..] {
            let heirs = layer.parts.iter().filter(|part| part.subparts.iter().any(|id| swung.contains(id)));
            swung = heirs.map(|part| part.id).collect();
            assert!(!swung.is_empty());
        }
    }
}

#[test]
fn a_collection_of_straight_and_swung_pieces_gives_both_parts() {
    let pieces = [looped(&[1.0], 0.25, 200, 0.01), looped(&[2.0, 1.0], 0.15, 200, 0.01)];
    let model = Model::learn(&pieces, &Learning::default()).unwrap();
    assert!(swing_part(&model, 1.0).is_some() && swing_part(&model, 2.0).is_some(), "{model:?}");
}

#[test]
fn one_part_stays_active_from_90_to_210_bpm_while_its_scale_follows_the_tempo() {
    let bpm = |beat: i32| 90.0 + 120.0 * f64::from((beat - 16).clamp(0, 200)) / 200.0;
    let piece = played((0..232).map(|beat| 60.0 / bpm(beat)), 0.008);
    let model = learned(&piece);
    let activations = model.find(&piece, &Inference::default());
    for layer in model.layers() {
        let own: Vec<&Activation> =
            activations.iter().filter(|found| found.part == layer.parts[0].id).collect();
        let held: HashSet<usize> = own.iter().flat_map(|found| found.onsets()).collect();
        assert_eq!(held.len(), piece.strokes().len());
        let fall = own[0].scale / own[own.len() - 1].scale;
        assert!((fall / (210.0 / 90.0) - 1.0).abs() < 0.05, "{fall}");
    }
}

#[test]
fn a_low_part_marks_the_stretches_in_seven_eight() {
    const EIGHTH_S: f64 = 0.2;
    let fours: [&[f64]; 3] = [&[2.0; 4], &[1.0; 8], &[2.0, 1.0, 1.0, 2.0, 2.0]];
    for four in fours {
        let round = [[3.0, 2.0, 2.0].repeat(8), four.repeat(8)].concat();
        let piece = looped(&round, EIGHTH_S, 4 * round.len(), 0.01);
        let model = learned(&piece);
        let activations = model.find(&piece, &Inference::default());
        let is_in_seven = |found: &&Activation| (found.time + found.scale / 2.0) / EIGHTH_S % 120.0 < 56.0;
        let marks_seven = |part: &Part| {
            let own = || activations.iter().filter(|found| found.part == part.id);
            own().count() >= 16 && own().filter(is_in_seven).count() as f64 >= 0.9 * own().count() as f64
        };
        assert!(model.layers()[..2].iter().flat_map(|layer| &layer.parts).any(marks_seven), "{model:?}");
    }
}

#[test]
fn hallucination_recovers_most_of_what_a_missing_tenth_of_the_onsets_loses() {
    for units in [&[1.0][..], &[2.0, 1.0], &CLAVE] {
        let whole = looped(units, 0.2, 400, 0.008);
        let mut random = fastrand::Rng::with_seed(5);
        let damaged = OnsetList::new(whole.strokes().iter().copied().filter(|_| random.f64() >= 0.1));
        let model = learned(&whole);
        let is_among = |wanted: &Activation, found: &[Activation]| {
            let is_close = |a: f64, b: f64| (a - b).abs() < 0.05;
            found.iter().any(|other| {
                other.part == wanted.part
                    && is_close(other.time, wanted.time)
                    && is_close(other.scale, wanted.scale)
            })
        };
        let [exact, tolerant] = [0.0, 0.34].map(|threshold| model.find(&damaged, &inference(threshold, 0.0)));
        let mut lost = model.find(&whole, &Inference::EXACT);
        lost.retain(|wanted| !is_among(wanted, &exact));
        let recovered = lost.iter().filter(|wanted| is_among(wanted, &tolerant)).count();
        println!("{units:?}: {recovered} of {} recovered", lost.len());
        assert!(lost.len() > 200 && recovered as f64 > 0.75 * lost.len() as f64);

        for found in &tolerant {
            let events = model.part(found.part).unwrap().events.len() as f32;
            assert!(found.missing as f32 <= 0.34 * events);
            assert!((found.magnitude - (1.0 - found.missing as f32 / events)).abs() < 1e-6);
        }
    }
}

#[test]
fn inhibition_removes_overlaps_and_keeps_the_coverage() {
    for piece in [looped(&[1.0], 0.25, 300, 0.01), looped(&CLAVE, 0.15, 300, 0.01)] {
        let model = learned(&piece);
        let [all, some, fewest] =
            [0.0, 0.3, 0.75].map(|threshold| model.find(&piece, &inference(0.0, threshold)));
        assert!(all.len() > some.len() && some.len() >= fewest.len());
        for layer in 1..=5 {
            let held = |found: &[Activation]| -> Vec<usize> {
                found.iter().filter(|found| found.layer == layer).flat_map(Activation::onsets).collect()
            };
            let (before, after) = (held(&all), held(&fewest));
            println!(
                "layer {layer}: an onset lies in {} activations, then {}",
                before.len() as f64 / 300.0,
                after.len() as f64 / 300.0
            );
            assert!(after.len() < 2 * piece.strokes().len());
            assert_eq!(before.iter().collect::<HashSet<_>>(), after.iter().collect());
        }
    }
}

#[test]
fn exact_inference_on_layer_one_finds_what_trying_every_three_onsets_finds() {
    let piece = &collection(1)[0];
    let model = Model::learn(&collection(12), &Learning::default()).unwrap();
    let (found, time_s) =
        (model.find(piece, &Inference::EXACT), |index: usize| piece.strokes()[index].time_s);
    let mut compared = 0;
    for part in model.layers()[0].parts.iter().filter(|part| part.events.len() == 3) {
        let triples = (0..piece.strokes().len())
            .flat_map(|a| [[1, 2], [1, 3], [2, 3], [2, 4]].map(|[b, c]| vec![a, a + b, a + c]));
        let fits = |triple: &Vec<usize>| {
            let ratio = (time_s(triple[2]) - time_s(triple[1])) / (time_s(triple[1]) - time_s(triple[0]));
            (ratio / part.mu1).ln().abs() <= 3.0 * part.sigma1 / part.mu1
        };
        let expected: HashSet<Vec<usize>> =
            triples.filter(|triple| triple[2] < piece.strokes().len()).filter(fits).collect();
        let own = found.iter().filter(|found| found.part == part.id);
        assert_eq!(own.map(|found| found.onsets().collect()).collect::<HashSet<_>>(), expected);
        compared += expected.len();
    }
    assert!(compared > 100);
}

#[test]
fn an_activation_has_the_mean_accent_and_the_places_of_its_events() {
    let model = learned(&looped(&CLAVE, 0.15, 100, 0.0));
    let slower = looped(&CLAVE, 0.25, 40, 0.0);
    let piece = OnsetList::new(
        (slower.strokes().iter().zip([0.2, 0.5, 1.0].into_iter().cycle()))
            .map(|(stroke, accent)| Stroke { accent, ..*stroke }),
    );
    let activations = model.find(&piece, &Inference::EXACT);
    assert!(activations.iter().any(|found| found.layer == 5));
    for found in activations {
        let strokes: Vec<Stroke> = found.onsets().map(|index| piece.strokes()[index]).collect();
        let mean = strokes.iter().map(|stroke| stroke.accent).sum::<f32>() / strokes.len() as f32;
        assert!((found.magnitude - mean).abs() < 1e-6);
        for (stroke, position) in strokes.iter().zip(&model.part(found.part).unwrap().events) {
            assert!(((stroke.time_s - found.time) / found.scale - position).abs() < 0.03);
        }
    }
}

#[test]
fn the_model_is_the_same_on_any_number_of_threads() {
    let pieces = collection(50);
    let [one, others @ ..] = [1, 2, 3, 7].map(|threads| {
        let (mut learning, used) = (Learning::default(), Mutex::new(HashSet::new()));
        learning.threads = threads;
        let watch = |_| {
            used.lock().unwrap().insert(std::thread::current().id());
            ControlFlow::Continue(())
        };
        let model = Model::learn_watched(&pieces, &learning, watch).unwrap();
        assert_eq!(*used.lock().unwrap() == HashSet::from([std::thread::current().id()]), threads == 1);
        model
    });
    assert!(one.parts().count() > 25 && others.iter().all(|model| *model == one));
}

#[test]
fn learning_reports_its_progress_and_can_be_cancelled() {
    for (stop_at, is_cancelled) in [(0.5, true), (2.0, false)] {
        let reports = Mutex::new(Vec::new());
        let outcome = Model::learn_watched(&collection(10), &Learning::default(), |done| {
            reports.lock().unwrap().push(done);
            if done >= stop_at { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(outcome.err(), is_cancelled.then_some(LearnError::Cancelled));
        let reports = reports.into_inner().unwrap();
        assert!(reports.is_sorted() && (reports[reports.len() - 1] - stop_at.min(1.0)).abs() < 0.05);
    }
}

#[test]
fn any_number_of_layers_can_be_asked_for_and_learning_ends_when_nothing_repeats() {
    let layers = |onsets, layers| {
        let mut learning = Learning::default();
        learning.layers = layers;
        Model::learn(&[looped(&[1.0], 0.25, onsets, 0.0)], &learning).map(|model| model.layers().len())
    };
    assert_eq!([layers(100, 1), layers(100, 20)], [Ok(1), Ok(20)]);
    assert_eq!(layers(10, usize::MAX), Ok(7));
    assert_eq!([layers(0, 5), layers(3, 5)], [Err(LearnError::NothingRepeats); 2]);
}

#[test]
fn no_pattern_reaches_from_one_piece_into_the_next() {
    let scraps: Vec<OnsetList> =
        (0..50).map(|at| OnsetList::from_times([2 * at, 2 * at + 1].map(f64::from))).collect();
    assert_eq!(Model::learn(&scraps, &Learning::default()), Err(LearnError::NothingRepeats));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_learned_is_a_sound_model_with_the_coverage_that_inference_finds(
        intervals_s in prop::collection::vec(prop_oneof![4 => 0.1..0.5, 4 => Just(0.25), 1 => Just(1e-9), 1 => Just(1e4)], 0..120),
        window in 1..5usize,
    ) {
        let (piece, mut learning) = (played(intervals_s, 0.0), Learning::default());
        learning.window = window;
        if let Ok(model) = Model::learn(std::slice::from_ref(&piece), &learning) {
            prop_assert_eq!(Model::new(model.window(), model.layers().to_vec()), Ok(model.clone()));
            for (part, tally) in model.parts().zip(model.tally(&piece, &model.find(&piece, &Inference::EXACT))) {
                prop_assert!((part.coverage - tally.coverage).abs() < 1e-4);
            }
            prop_assert!(model.find(&piece, &inference(1.0, 1.0)).iter().all(|found| found.scale > 0.0));
        }
    }
}

#[test]
fn finding_tells_its_progress_up_to_the_end() {
    let piece = looped(&CLAVE, 0.125, 300, 0.005);
    let mut shares = Vec::new();
    let found = learned(&piece).find_watched(&piece, &Inference::default(), true, |done| shares.push(done));
    assert!(found.is_ok_and(|activations| !activations.is_empty()));
    assert!(shares.is_sorted() && shares[0] < 0.1 && shares.last() == Some(&1.0), "{shares:?}");
}
