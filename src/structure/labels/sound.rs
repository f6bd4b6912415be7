//! What a section sounds like, and the evidence that two are the same material.

use super::chords::Chords;
use crate::dsp::mean;
use crate::structure::features::{
    BAR_BEATS, BeatFrame, Distances, FeatureVector, Levels, Salience, log_distances, mean_distances, rise,
};
use bytemuck::{Pod, Zeroable};

/// A section is known by this many frames from its start: eight bars.
pub(crate) const COMPARED_BEATS: usize = 32;
/// The first four bars are also compared in order.
const BARS: usize = 4;
/// Loudness under this share of a section's own hardly counts.
const FLOOR_RATIO: f32 = 0.25;
/// Frames that differ more in length do not line up.
const SAME_TEMPO_RATIO: f64 = 1.15;

/// What the network `letters` reads of two sections. It is the same whichever comes first.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LetterInput {
    tune_likeness: f32,
    log_frames_compared: f32,
    lesser_clarity: f32,
    greater_clarity: f32,
    chord_likenesses: [f32; 4],
    bars_in_order: Distances,
    mean_of_bars: Distances,
    wholes: Distances,
    mean_spread: Distances,
    level_differences: Levels,
    bars_compared: f32,
}

/// What a section sounds like.
#[derive(Clone, Copy, Default)]
pub(crate) struct SectionSound {
    bars: [FeatureVector; BARS],
    bars_heard: usize,
    /// The mean length of its frames, where most are beats.
    beat_s: Option<f64>,
    whole: FeatureVector,
    /// How far its bars lie from the whole.
    spread: Distances,
    /// How much of a tune it has.
    clarity: f32,
    pub chords: Chords,
}

impl SectionSound {
    /// From its frames, of which `margin` at either end are in doubt.
    pub fn of<'a>(frames: impl ExactSizeIterator<Item = &'a BeatFrame> + Clone, margin: usize) -> Self {
        let (count, skipped) = (frames.len(), margin.min(frames.len() / 4));
        let frames = frames.take(count - skipped).skip(skipped);
        let beat_s = beat_length_s(frames.clone().take(COMPARED_BEATS));
        let average = |first: usize, count: usize| {
            let frames = frames.clone().skip(first).take(count);
            let floor = mean(frames.clone().map(|frame| frame.floor));
            (FeatureVector::mean(frames.map(|frame| &frame.vector)), floor)
        };
        // Their floor follows the loudest music so far, so a quiet section would not match its own return.
        let (whole, floor) = average(0, COMPARED_BEATS);
        let own_floor = FLOOR_RATIO * whole.loudness(floor) + f32::MIN_POSITIVE;
        let whole = whole.refloored(floor, own_floor);
        let bars: [FeatureVector; BARS] = std::array::from_fn(|bar| {
            let (bar, floor) = average(bar * BAR_BEATS, BAR_BEATS);
            bar.refloored(floor, own_floor)
        });
        let bars_heard = (frames.len() / BAR_BEATS).clamp(1, BARS);
        let spread = mean_distances(bars[..bars_heard].iter().map(|bar| bar.distances(&whole)));
        let chords = Chords::of(frames.clone());
        let clarity = mean(frames.take(COMPARED_BEATS).map(|frame| frame.tune.clarity()));
        // Without an exact start, the bars of two sections do not line up.
        Self {
            bars: if margin == 0 { bars } else { [whole; BARS] },
            bars_heard,
            beat_s,
            whole,
            spread,
            clarity,
            chords,
        }
    }

    /// `likeness` is that of their tunes, over `compared` frames.
    pub fn compare(&self, other: &Self, likeness: f32, compared: usize) -> LetterInput {
        let common = self.bars_heard.min(other.bars_heard);
        let (ours, theirs) = (&self.bars[..common], &other.bars[..common]);
        let whole @ [timbre, harmony, rhythm] = self.whole.distances(&other.whole);
        let lines_up =
            self.beat_s.zip(other.beat_s).is_some_and(|(a, b)| a.max(b) <= SAME_TEMPO_RATIO * a.min(b));
        let distances = if lines_up {
            let in_order = mean_distances(ours.iter().zip(theirs).map(|(a, b)| a.distances(b)));
            [in_order, FeatureVector::mean(ours).distances(&FeatureVector::mean(theirs)), whole]
        } else {
            // Cut into other frames, the same music has other bars and another rhythm.
            [[timbre, harmony, rhythm.min(timbre)]; 3]
        };
        let [bars_in_order, mean_of_bars, wholes] = distances.map(log_distances);
        LetterInput {
            tune_likeness: likeness,
            log_frames_compared: (compared.clamp(4, 2 * COMPARED_BEATS) as f32).ln(),
            lesser_clarity: self.clarity.min(other.clarity),
            greater_clarity: self.clarity.max(other.clarity),
            chord_likenesses: self.chords.likenesses(&other.chords),
            bars_in_order,
            mean_of_bars,
            wholes,
            mean_spread: log_distances(mean_distances([self.spread, other.spread])),
            level_differences: rise(self.whole.levels(), other.whole.levels())
                .map(|rise| rise.abs().min(0.5)),
            bars_compared: common as f32,
        }
    }
}

fn beat_length_s<'a>(frames: impl ExactSizeIterator<Item = &'a BeatFrame> + Clone) -> Option<f64> {
    let beats = frames.clone().filter(|frame| frame.start.salience > Salience::Onset).count();
    let span_s = frames.clone().last()?.start.time_s - frames.clone().next()?.start.time_s;
    let most_are_beats = beats > 1 && 2 * beats > frames.len();
    most_are_beats.then(|| span_s / (frames.len() - 1) as f64)
}
