//! What the bar network hears of one beat: its accents, and how its bass, harmony, timbre and rhythm
//! differ from those of earlier beats. None of it depends on the input's gain or key.

use crate::dsp::vector::dot_inline;
use crate::dsp::{Recent, mean, pooled};
use crate::spectrum::pooling::{BANDS, FLUX, Loudness, OVERALL, PITCHES, PooledAudio, PooledFrame};
use bytemuck::{Pod, Zeroable};

/// A beat is heard in sixteenths.
const SLOTS: usize = 4;
/// In beats: every length of bar, two bars of most, and phrases.
const LAGS: [usize; 13] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 32];
/// Bass, harmony, timbre and rhythm.
const SPACES: usize = 4;
/// The first lags, which reach over one bar of any length.
const BAR_LAGS: usize = 7;
/// Keeps music that never changes from making every distance look large.
const LEAST_USUAL_DISTANCE: f32 = 0.02;
/// Brings a band's rise over its mean to the range of the other inputs.
const STANDING_GAIN: f32 = 3.0;
/// A slot begins this long before its sixteenth, so that it holds an early stroke whole.
const LEAD_S: f64 = 0.025;
/// The semitones lag the bands by this much.
const PITCH_DELAY_S: f64 = 0.05;
/// The least share of each beat in the running means.
const SMOOTHING: f32 = 0.08;
/// Loudness under this share of the recent peak hardly counts.
const FLOOR_RATIO: f32 = 0.15;
const PEAK_DECAY: f32 = 0.99;

/// A level is the logarithm of loudness against the recent peak. A move is that of the bass's chroma and
/// that of the treble's.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct BarInput {
    accents: [AccentInput; SLOTS],
    /// The first sixteenth, and the whole beat, against their running means, in pairs of bands.
    attack_standing: [f32; 8],
    timbre_standing: [f32; 8],
    distances: [[f32; SPACES]; LAGS.len()],
    /// The running mean distance at each lag, against that within a bar.
    lag_profile: [f32; LAGS.len()],
    move_into_beat: [f32; 2],
    move_within_beat: [f32; 2],
    move_from_mean: [f32; 2],
    bass_treble_agreement: f32,
    bass_clarity: f32,
    treble_clarity: f32,
    level: f32,
    rise_from_last_sixteenth: f32,
    log_length: f32,
    /// 1 for the first beat, while the means say little, and then ever less.
    newness: f32,
}

/// One sixteenth: its levels over the beat's, and the level of its flux in each band.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct AccentInput {
    bass_rise: f32,
    overall_rise: f32,
    flux: [f32; 4],
}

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
    pub fn push(&mut self, recording: PooledAudio, [start_s, end_s]: [f64; 2]) -> BarInput {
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
            let flux = [0, 1, 2, 3].map(|band| level(slot[FLUX][band]));
            AccentInput { bass_rise: rise(0), overall_rise: rise(OVERALL), flux }
        });

        state.beats += 1;
        let attack: [f32; 16] = timbre(&slots[0]);
        let [attack_standing, timbre_standing] =
            [(&mut state.mean_attack, attack), (&mut state.mean_timbre, sound.timbre)].map(|(means, now)| {
                follow(means, &now, state.beats);
                pooled::<_, 16>(&std::array::from_fn(|channel| {
                    STANDING_GAIN * (now[channel] - means[channel])
                }))
            });
        for ((means, lag), distances) in state.mean_distances.chunks_mut(1).zip(LAGS).zip(&distances) {
            follow(means, &[mean(distances)], state.beats.saturating_sub(lag));
        }
        let lags_heard = (state.beats - 1).clamp(1, BAR_LAGS);
        let distance_within_bar = state.mean_distances[..BAR_LAGS].iter().sum::<f32>() / lags_heard as f32;
        let usual_distance = distance_within_bar + LEAST_USUAL_DISTANCE;
        follow(state.mean_chroma.as_flattened_mut(), sound.chroma.as_flattened(), state.beats);
        let [bass, treble] = &sound.chroma;
        let approach = if start_s < 2.0 * LEAD_S { 0.0 } else { slot(-1.0)[OVERALL] };
        let features = BarInput {
            accents,
            attack_standing,
            timbre_standing,
            distances,
            lag_profile: state.mean_distances.map(|distance| (distance / usual_distance).min(2.0)),
            move_into_beat: moves(&state.second_half, &first_half),
            move_within_beat: moves(&first_half, &second_half),
            move_from_mean: moves(&state.mean_chroma, &sound.chroma),
            bass_treble_agreement: dot_inline(bass, treble),
            bass_clarity: dot_inline(bass, bass),
            treble_clarity: dot_inline(treble, treble),
            level: sound.timbre[OVERALL],
            rise_from_last_sixteenth: attack[OVERALL] - level(approach),
            log_length: (length_s as f32).max(0.1).ln(),
            newness: (state.beats as f32).recip().max(SMOOTHING / 4.0),
        };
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
        let octave = &pitches[12 * register..];
        let squares: [f32; 12] = std::array::from_fn(|class| (octave[class] / floor).powi(2));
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
