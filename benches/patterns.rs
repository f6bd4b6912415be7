//! The paper's Table 1: time, memory and parts in learning five layers on one thread.

mod measure;

use rhythmoscope::patterns::{Learning, Model};
use rhythmoscope::{OnsetList, Stroke};

/// As many as in the mean clip of the paper's corpus.
const CLIP_ONSETS: usize = 170;
/// The standard deviation of a drummer's timing.
const JITTER_S: f64 = 0.008;
/// Where a beat may be struck: eighths, sixteenths, triplets and swung eighths.
const FEELS: [&[f64]; 4] = [&[0.0, 0.5], &[0.0, 0.25, 0.5, 0.75], &[0.0, 1.0 / 3.0, 2.0 / 3.0], &[0.0, 0.65]];
/// The chance that a bar departs from the groove at one of those places.
const VARIATION: f64 = 0.08;

/// A groove with its own tempo, metre, feel and density, played by a human.
fn clip(random: &mut fastrand::Rng) -> OnsetList {
    let beat_s = 60.0 / (70.0 + 100.0 * random.f64());
    let beats = [4, 4, 4, 4, 3, 3, 5, 7][random.usize(..8)];
    let feel = FEELS[random.usize(..FEELS.len())];
    let density = 0.3 + 0.6 * random.f64();
    let places =
        (0..beats).flat_map(|beat| feel.iter().map(move |place| (f64::from(beat) + place, *place == 0.0)));
    let groove: Vec<(f64, bool)> =
        places.map(|(place, on_beat)| (place, random.f64() < if on_beat { 0.85 } else { density })).collect();

    let bars = (0..)
        .flat_map(|bar| groove.iter().map(move |&(place, struck)| (f64::from(bar * beats) + place, struck)));
    let strokes = bars.filter_map(|(beat, struck)| {
        // The sum of three uniform numbers is close to a Gaussian.
        let jitter_s = 2.0 * JITTER_S * (random.f64() + random.f64() + random.f64() - 1.5);
        let stroke = Stroke { time_s: beat * beat_s + jitter_s, accent: 0.4 + 0.6 * random.f32() };
        (struck != (random.f64() < VARIATION)).then_some(stroke)
    });
    OnsetList::new(strokes.take(CLIP_ONSETS))
}

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    let clips: Vec<OnsetList> = (0..2059).map(|_| clip(&mut random)).collect();
    println!("onsets    CPU s  µs/onset  peak MB  limit  parts by layer");
    let usual = Learning::default().most_parts;
    let runs = [2, 21, 206, 515, 1030, clips.len()].map(|count| (count, usual));
    // The last run shows how many parts the thresholds alone would give.
    for (count, most_parts) in runs.into_iter().chain([(clips.len(), Model::MOST_PARTS)]) {
        let mut learning = Learning::default();
        learning.most_parts = most_parts;
        let (cpu_s, model) =
            measure::fastest(|| Model::learn(&clips[..count], &learning).expect("grooves repeat"));
        let onsets = count * CLIP_ONSETS;
        let parts: Vec<usize> = model.layers().iter().map(|layer| layer.parts.len()).collect();
        let memory = measure::peak_memory_mb();
        println!(
            "{onsets:>6}  {cpu_s:>7.2}  {:>8.1}  {memory:>7}  {most_parts:>5}  {parts:?}",
            1e6 * cpu_s / onsets as f64
        );
    }
}
