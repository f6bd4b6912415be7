//! How the music after a boundary differs from that before it, for the networks that find joins.
//!
//! Within a track the tempo, the key and some of the sound carry on. Nothing here allocates.

use crate::structure::features::{
    BAR_BEATS, BeatFrame, FeatureVector, Input, LagMatrix, SPACES, Tune, mean_distances, mean_traits,
};
use std::ops::{Range, RangeInclusive};

/// At most so many frames on either side are compared: over a minute.
pub(crate) const SIDE_BEATS: usize = 192;
/// No side is shorter.
pub(crate) const LEAST_BEATS: usize = 16;
/// Live, a section may be found to begin a track while it is this many frames old.
pub(crate) const LIVE_BEATS: RangeInclusive<usize> = 12..=64;
const NEAR_BEATS: usize = 32;

pub(crate) type Side<'a> = &'a [&'a BeatFrame];

/// The sides as wholes, and their parts next to the boundary.
pub(crate) fn contrast(before: Side, after: Side) -> Input {
    let mut input = Input::new();
    add_means(
        &mut input,
        &before[before.len().saturating_sub(NEAR_BEATS)..],
        &after[..after.len().min(NEAR_BEATS)],
    );
    add_means(&mut input, before, after);
    add_strangeness(&mut input, after, before);
    input
}

/// The same for a section that is playing, against the track that began at `track_first`.
pub(crate) fn live_contrast(matrix: &LagMatrix, track_first: usize, section: Range<usize>) -> Option<Input> {
    let earlier =
        track_first.max(section.start.saturating_sub(SIDE_BEATS)).max(matrix.kept().start)..section.start;
    if earlier.len() < LEAST_BEATS || !LIVE_BEATS.contains(&section.len()) {
        return None;
    }
    let side = |frames: &Range<usize>| -> [&BeatFrame; SIDE_BEATS] {
        std::array::from_fn(|at| matrix.frame((frames.start + at).min(frames.end - 1)))
    };
    let mut input = contrast(&side(&earlier)[..earlier.len()], &side(&section)[..section.len()]);
    // Whether its tune was heard before.
    let row = matrix.tunes().mean_row(section.clone());
    let likeness = row.0[section.len()..section.end - track_first.max(matrix.kept().start)].iter().copied();
    input.add(&[likeness.fold(0.0, f32::max), (section.len() as f32).ln(), (earlier.len() as f32).ln()]);
    Some(input)
}

pub(crate) fn add_means(input: &mut Input, before: Side, after: Side) {
    let sides = [before, after];
    let [old, new] = sides.map(|side| FeatureVector::mean(side.iter().map(|frame| &frame.vector)));
    input.add_distances(old.distances(&new));
    let [old, new] = sides.map(|side| mean_traits(side.iter().map(|frame| frame.traits)));
    input.add_rise(old, new);
    let [old, new] = sides.map(|side| Tune::mean(side.iter().map(|it| &it.tune)).against(&Tune::default()));
    // A tracker's octave and its thirds are no change of tempo.
    let octaves = (beat_s(before) / beat_s(after)).log2().abs();
    let off = [0.0, 0.415, 0.585, 1.0].map(|usual| (octaves - usual).abs());
    input.add(&[old.dot(&new), (off[0].min(off[3]) + 0.004).ln(), (off[1].min(off[2]) + 0.004).ln()]);
}

/// How far the bars of one side lie from the nearest of the `others`: its first four, and all.
pub(crate) fn add_strangeness(input: &mut Input, side: Side, others: Side) {
    let sound = |bar: Side| FeatureVector::mean(bar.iter().map(|frame| &frame.vector));
    let mut bars = [(FeatureVector::default(), [f32::MAX; SPACES]); SIDE_BEATS / BAR_BEATS];
    let bars = &mut bars[..side.len().div_ceil(BAR_BEATS)];
    bars.iter_mut().zip(side.chunks(BAR_BEATS)).for_each(|(bar, frames)| bar.0 = sound(frames));
    for other in others.chunks(BAR_BEATS).map(sound) {
        for (bar, nearest) in bars.iter_mut() {
            nearest.iter_mut().zip(bar.distances(&other)).for_each(|(least, next)| *least = least.min(next));
        }
    }
    for count in [4, usize::MAX] {
        input.add_distances(mean_distances(bars.iter().take(count).map(|bar| bar.1)));
    }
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
