//! How the music after a boundary differs from that before it, for the networks that find joins.
//!
//! Within a track the tempo, the key and some of the sound carry on. Nothing here allocates.

use crate::structure::features::{
    BAR_BEATS, BeatFrame, Distances, FeatureVector, LagMatrix, SPACES, Traits, Tune, compressed_rise,
    log_distances, mean_distances, mean_traits,
};
use bytemuck::{Pod, Zeroable};
use std::ops::{Range, RangeInclusive};

/// At most so many frames on either side are compared: over a minute.
pub(crate) const SIDE_BEATS: usize = 192;
/// No side is shorter.
pub(crate) const LEAST_BEATS: usize = 16;
/// Live, a section may be found to begin a track while it is this many frames old.
pub(crate) const LIVE_BEATS: RangeInclusive<usize> = 12..=64;
const NEAR_BEATS: usize = 32;
/// In octaves: two tempi at 4:3 and at 3:2, by which a tracker may err as it may by a whole octave.
const METRICAL_OCTAVES: [f32; 2] = [0.415, 0.585];
/// Tempi that are fewer octaves apart are the same.
const SAME_TEMPO: f32 = 0.004;

pub(crate) type Side<'a> = &'a [&'a BeatFrame];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ContrastInput {
    next_to_boundary: MeansInput,
    whole_sides: MeansInput,
    strangeness_after: StrangenessInput,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LiveJoinInput {
    contrast: ContrastInput,
    /// Of the section's tune to the likest that the track has had.
    tune_likeness: f32,
    log_frames_after: f32,
    log_frames_before: f32,
}

/// How the mean of one side differs from that of the other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MeansInput {
    distances: Distances,
    rise: Traits,
    key_likeness: f32,
    /// How far the tempi are from being equal or an octave apart, and from 4:3 or 3:2.
    log_tempo_change: f32,
    log_metrical_tempo_change: f32,
}

/// How far the bars of one side lie from the nearest of the other's.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct StrangenessInput {
    first_four_bars: Distances,
    all_bars: Distances,
}

pub(crate) fn contrast(before: Side, after: Side) -> ContrastInput {
    let (near_before, near_after) =
        (before.len().saturating_sub(NEAR_BEATS).., ..after.len().min(NEAR_BEATS));
    ContrastInput {
        next_to_boundary: means(&before[near_before], &after[near_after]),
        whole_sides: means(before, after),
        strangeness_after: strangeness(after, before),
    }
}

/// The same for a section that is playing, against the track that began at `track_first`.
pub(crate) fn live_contrast(
    matrix: &LagMatrix,
    track_first: usize,
    section: Range<usize>,
) -> Option<LiveJoinInput> {
    let earlier =
        track_first.max(section.start.saturating_sub(SIDE_BEATS)).max(matrix.kept().start)..section.start;
    if earlier.len() < LEAST_BEATS || !LIVE_BEATS.contains(&section.len()) {
        return None;
    }
    let side = |frames: &Range<usize>| -> [&BeatFrame; SIDE_BEATS] {
        std::array::from_fn(|at| matrix.frame((frames.start + at).min(frames.end - 1)))
    };
    let contrast = contrast(&side(&earlier)[..earlier.len()], &side(&section)[..section.len()]);
    let row = matrix.tunes().mean_row(section.clone());
    let likenesses = &row.0[section.len()..section.end - track_first.max(matrix.kept().start)];
    Some(LiveJoinInput {
        contrast,
        tune_likeness: likenesses.iter().copied().fold(0.0, f32::max),
        log_frames_after: (section.len() as f32).ln(),
        log_frames_before: (earlier.len() as f32).ln(),
    })
}

pub(crate) fn means(before: Side, after: Side) -> MeansInput {
    let sides = [before, after];
    let [old_sound, new_sound] =
        sides.map(|side| FeatureVector::mean(side.iter().map(|frame| &frame.vector)));
    let [old_traits, new_traits] = sides.map(|side| mean_traits(side.iter().map(|frame| frame.traits)));
    let [old_key, new_key] =
        sides.map(|side| Tune::mean(side.iter().map(|it| &it.tune)).against(&Tune::default()));
    let octaves = (beat_s(before) / beat_s(after)).log2().abs();
    let log_distance_from = |usual: [f32; 2]| {
        let [one, other] = usual.map(|usual| (octaves - usual).abs());
        (one.min(other) + SAME_TEMPO).ln()
    };
    MeansInput {
        distances: log_distances(old_sound.distances(&new_sound)),
        rise: compressed_rise(old_traits, new_traits),
        key_likeness: old_key.dot(&new_key),
        log_tempo_change: log_distance_from([0.0, 1.0]),
        log_metrical_tempo_change: log_distance_from(METRICAL_OCTAVES),
    }
}

pub(crate) fn strangeness(side: Side, others: Side) -> StrangenessInput {
    let sound = |bar: Side| FeatureVector::mean(bar.iter().map(|frame| &frame.vector));
    let mut bars = [(FeatureVector::default(), [f32::MAX; SPACES]); SIDE_BEATS / BAR_BEATS];
    let bars = &mut bars[..side.len().div_ceil(BAR_BEATS)];
    bars.iter_mut().zip(side.chunks(BAR_BEATS)).for_each(|(bar, frames)| bar.0 = sound(frames));
    for other in others.chunks(BAR_BEATS).map(sound) {
        for (bar, nearest) in bars.iter_mut() {
            nearest.iter_mut().zip(bar.distances(&other)).for_each(|(least, next)| *least = least.min(next));
        }
    }
    let of_first = |count: usize| log_distances(mean_distances(bars.iter().take(count).map(|bar| bar.1)));
    StrangenessInput { first_four_bars: of_first(4), all_bars: of_first(bars.len()) }
}

/// The median length of a frame.
fn beat_s(frames: Side) -> f32 {
    let mut lengths_s = [0.0; SIDE_BEATS];
    for (length_s, [a, b]) in lengths_s.iter_mut().zip(frames.array_windows()) {
        *length_s = (b.start.time_s - a.start.time_s) as f32;
    }
    let lengths_s = &mut lengths_s[..frames.len() - 1];
    *lengths_s.select_nth_unstable_by(lengths_s.len() / 2, f32::total_cmp).1
}
