//! What the bar network hears of one beat: its accents, and how its bass, harmony, timbre and rhythm
//! differ from those of earlier beats. None of it depends on the input's gain or key.

use crate::dsp::vector::dot_inline;
use crate::dsp::{Recent, joined, mean, pooled};
use crate::spectrum::pooling::{BANDS, FLUX, Loudness, OVERALL, PITCHES, PooledAudio, PooledFrame};

/// A beat is heard in sixteenths.
const SLOTS: usize = 4;
/// In beats: every length of bar, two bars of most, and phrases.
const LAGS: [usize; 13] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 32];
/// Bass, harmony, timbre and rhythm.
const SPACES: usize = 4;
const FEATURES: usize = 6 * SLOTS + 16 + (SPACES + 1) * LAGS.len() + 13;
/// A slot begins this long before its sixteenth, so that it holds an early stroke whole.
const LEAD_S: f64 = 0.025;
/// The semitones lag the bands by this much.
const PITCH_DELAY_S: f64 = 0.05;
/// The least share of each beat in the running means.
const SMOOTHING: f32 = 0.08;
/// Loudness under this share of the recent peak hardly counts.
const FLOOR_RATIO: f32 = 0.15;
const PEAK_DECAY: f32 = 0.99;

/// The bass's and the treble's pitch classes, each without its mean and of length 1 at most.
type ChromaPair = [[f32; 12]; 2];

#[derive(Clone, Copy, Default)]
struct BeatSound {
    chroma: ChromaPair,
    /// The logarithm of each band, and of the whole.
    timbre: [f32; 16],
    /// The flux in each slot.
    rhythm: [f32; 4 * SLOTS],
}

#[derive(Default)]
struct BarMemory {
    beats: usize,
    peak: f32,
    second_half: ChromaPair,
    mean_chroma: ChromaPair,
    mean_timbre: [f32; 16],
    mean_attack: [f32; 16],
    mean_distances: [f32; LAGS.len()],
}

/// Allocates only in [`BarFeatures::new`].
pub(crate) struct BarFeatures {
    past: Recent<BeatSound>,
    state: BarMemory,
}

impl BarFeatures {
    pub fn new() -> Self {
        Self { past: Recent::new(LAGS[LAGS.len() - 1]), state: BarMemory::default() }
    }

    pub fn reset(&mut self) {
        self.state = BarMemory::default();
    }

    /// Takes the next beat, which lasts from the first time until the second.
    pub fn push(&mut self, recording: PooledAudio, [start_s, end_s]: [f64; 2]) -> [f32; FEATURES] {
        let (state, length_s) = (&mut self.state, end_s - start_s);
        let part = |from: f64, to: f64, late_s: f64| -> Loudness {
            recording.mean(
                start_s + from * length_s + late_s,
                start_s + to * length_s + late_s,
                PooledFrame::unpack,
            )
        };
        let slot = |slot: f64| part(slot / SLOTS as f64, (slot + 1.0) / SLOTS as f64, -LEAD_S);
        let slots: [Loudness; SLOTS] = std::array::from_fn(|index| slot(index as f64));
        let whole: Loudness = std::array::from_fn(|channel| mean(slots.iter().map(|slot| slot[channel])));
        state.peak = (state.peak * PEAK_DECAY).max(mean(&whole[BANDS])).max(1e-6);
        let (peak, floor) = (state.peak, FLOOR_RATIO * state.peak);
        let level = |loudness: f32| ((loudness + floor) / peak).ln();
        let timbre = |sound: &Loudness| std::array::from_fn(|channel| level(sound[channel]));

        let halves = [part(0.0, 0.5, PITCH_DELAY_S), part(0.45, 0.9, 0.0)];
        let [first_half, second_half] = halves.map(|half| chroma(&half[PITCHES], floor));
        let both: [f32; 24] =
            std::array::from_fn(|class| halves[0][PITCHES][class].midpoint(halves[1][PITCHES][class]));
        let sound = BeatSound {
            chroma: chroma(&both, floor),
            timbre: timbre(&whole),
            rhythm: std::array::from_fn(|index| level(slots[index / 4][FLUX][index % 4])),
        };
        let distances: [[f32; SPACES]; LAGS.len()] = LAGS.map(|lag| {
            if lag <= state.beats { sound.distances(self.past.ago(lag - 1)) } else { [0.0; SPACES] }
        });
        let accents = slots.map(|slot| {
            let rise = |channel: usize| level(slot[channel]) - sound.timbre[channel];
            joined::<6, 2>([&[rise(0), rise(OVERALL)], &[0, 1, 2, 3].map(|band| level(slot[FLUX][band]))])
        });

        state.beats += 1;
        let attack: [f32; 16] = timbre(&slots[0]);
        let standing: [[f32; 8]; 2] =
            [(&mut state.mean_attack, attack), (&mut state.mean_timbre, sound.timbre)].map(|(means, now)| {
                follow(means, &now, state.beats);
                pooled::<8, 16>(&std::array::from_fn(|channel| 3.0 * (now[channel] - means[channel])))
            });
        for ((means, lag), distances) in state.mean_distances.chunks_mut(1).zip(LAGS).zip(&distances) {
            follow(means, &[mean(distances)], state.beats.saturating_sub(lag));
        }
        let usual =
            state.mean_distances[..7].iter().sum::<f32>() / (state.beats - 1).clamp(1, 7) as f32 + 0.02;
        follow(state.mean_chroma.as_flattened_mut(), sound.chroma.as_flattened(), state.beats);
        let [bass, treble] = &sound.chroma;
        let approach = if start_s < 2.0 * LEAD_S { 0.0 } else { slot(-1.0)[OVERALL] };
        let rest = [
            dot_inline(bass, treble),
            dot_inline(bass, bass),
            dot_inline(treble, treble),
            sound.timbre[OVERALL],
            attack[OVERALL] - level(approach),
            (length_s as f32).max(0.1).ln(),
            (state.beats as f32).recip().max(SMOOTHING / 4.0),
        ];
        let features = joined([
            accents.as_flattened(),
            standing.as_flattened(),
            distances.as_flattened(),
            &state.mean_distances.map(|distance| (distance / usual).min(2.0)),
            &moves(&state.second_half, &first_half),
            &moves(&first_half, &second_half),
            &moves(&state.mean_chroma, &sound.chroma),
            &rest,
        ]);
        state.second_half = second_half;
        self.past.push(sound);
        features
    }
}

impl BeatSound {
    fn distances(&self, other: &Self) -> [f32; SPACES] {
        let [bass, harmony] = moves(&self.chroma, &other.chroma);
        let level = |a: &[f32; 16], b: &[f32; 16]| distance(a, b).sqrt();
        [bass, harmony, level(&self.timbre, &other.timbre), level(&self.rhythm, &other.rhythm)]
    }
}

/// Moves means towards the values that are the `count`th, if there is one yet.
fn follow(means: &mut [f32], values: &[f32], count: usize) {
    let share = if count == 0 { 0.0 } else { (count as f32).recip().max(SMOOTHING) };
    // The small term keeps a decaying mean from becoming denormal.
    means.iter_mut().zip(values).for_each(|(mean, value)| *mean += share * (value + 1e-9 - *mean));
}

fn chroma(pitches: &[f32], floor: f32) -> ChromaPair {
    std::array::from_fn(|register| {
        // Squaring lets the notes stand out from the noise between them.
        let squares: [f32; 12] =
            std::array::from_fn(|class| (pitches[12 * register + class] / floor).powi(2));
        let middle = mean(squares);
        let centred = squares.map(|square| square - middle);
        let length = (dot_inline(&centred, &centred) + (0.5 * middle + 1.0).powi(2)).sqrt();
        centred.map(|value| value / length)
    })
}

fn moves(from: &ChromaPair, to: &ChromaPair) -> [f32; 2] {
    [0, 1].map(|register| distance(&from[register], &to[register]))
}

fn distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f32>().sqrt()
}
