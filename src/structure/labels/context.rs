//! What the network `outlook` reads at each frame: the frame against the track so far, and what came
//! next when this music was last played.

use crate::event::Beat;
use crate::structure::boundaries::{Activations, AttackInput, Query};
use crate::structure::features::{
    BAR_BEATS, Balance, DRIVE, LagMatrix, NEAR_LAGS, OVERALL_LEVEL, TUNE_LAGS, Traits, WIDTH, balance,
    compressed_rise, mean_traits, most_traits,
};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

/// The loudest passage is the loudest run of this many frames.
const PASSAGE_BEATS: usize = 8;
/// A beat this many periods old no longer says when the next will fall.
const STALE_PERIODS: f64 = 1.3;
/// An older track counts as this old.
const OLDEST_S: f64 = 240.0;
/// A trait's rise after an echo counts up to this, and is then brought to the range of the other inputs.
const LARGEST_RISE: f32 = 0.4;
const RISE_GAIN: f32 = 5.0;

/// An activation is the root of the probability of a boundary, which tells a faint one from none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct OutlookInput {
    attack: AttackInput,
    track_age_min: f32,
    log_track_age: f32,
    has_bar_line: f32,
    frames_to_line: f32,
    frames_per_bar: f32,
    /// 1 where the bar line is 1, 2, 3 or 4 frames ahead.
    line_is_ahead_by: [f32; 4],
    // Against the track's mean and its loudest passage.
    last_frame_over_usual: Traits,
    last_frame_over_loudest: Traits,
    attack_over_loudest: Traits,
    attack_over_recent_attacks: Traits,
    balance: Balance,
    /// Now, and 1, 6 and 16 frames ago.
    recent_activations: [f32; 4],
    /// 3, 4, 7, 8, 15 and 16 bars before the bar line.
    phrase_activations: [f32; 6],
    /// Of the last 6 frames, and of the last 20.
    echoes: [EchoInput; 2],
}

/// Where a tune was played before, and what followed it then. The latter is weighted by `far_likeness`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct EchoInput {
    /// Of the best match within eight bars, and of the best before those, which is the echo.
    near_likeness: f32,
    far_likeness: f32,
    /// At the same lags.
    last_frame_near_likeness: f32,
    last_frame_far_likeness: f32,
    log_lag: f32,
    activation: f32,
    /// At each of the next five bar lines.
    coming_activations: [f32; 5],
    /// Level, width and drive over the track's mean: from now, from the next bar line, and from the one after.
    coming_rises: [[f32; 3]; 3],
}

/// The next downbeat, if the beat goes on as it is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BarLine {
    pub time_s: f64,
    pub bar_s: f64,
}

impl BarLine {
    pub fn after(beat: &Beat, now_s: f64) -> Option<Self> {
        let period_s = 60.0 / f64::from(beat.bpm);
        let beats_left = f64::from(beat.beats_per_bar.saturating_sub(beat.bar_position) + 1);
        let bar_s = period_s * f64::from(beat.beats_per_bar);
        (now_s < beat.time + STALE_PERIODS * period_s)
            .then_some(Self { time_s: beat.time + beats_left * period_s, bar_s })
    }
}

/// `query` is a frame at its attack, and `track_start_s` the start of the track that it belongs to.
pub(crate) fn context(
    query: &Query,
    activations: &Activations,
    line: Option<BarLine>,
    track_start_s: f64,
) -> OutlookInput {
    let (matrix, index) = (query.matrix, query.index);
    let frame_s = (matrix.time_s(index) - matrix.time_s(index - 2)) / 2.0;
    let frames_in = |duration_s: f64| (duration_s / frame_s.max(0.1)).round().clamp(1.0, 12.0) as usize;
    let (to_line, bar) = line.map_or((BAR_BEATS, BAR_BEATS), |line| {
        (frames_in(line.time_s - matrix.time_s(index)), frames_in(line.bar_s))
    });
    let age_s = (matrix.time_s(index) - track_start_s).clamp(0.0, OLDEST_S) as f32;
    let track = matrix.index_at(track_start_s).min(index - 1)..index;
    let (usual, loudest) = usual_and_loudest(matrix, track.clone());
    let (last, attack) = (matrix.frame(index - 1).traits, matrix.frame(index).attack_traits);
    let recent_attacks = track.rev().take(4 * PASSAGE_BEATS).map(|index| matrix.frame(index).attack_traits);
    let activation = |age: usize| activations.ago(age).sqrt();

    let echo = |width: usize| {
        let row = matrix.tunes().mean_row(index.saturating_sub(width)..index);
        let [near, far] = [NEAR_LAGS, NEAR_LAGS.end..TUNE_LAGS - 16].map(|places| row.best(places));
        let last_row = matrix.tunes().mean_row(index - 1..index);
        let (lag, trust) = (far + 1, row.0[far].max(0.0));
        let activation_after = |frames: usize| trust * lag.checked_sub(frames).map_or(0.0, activation);
        let rises_after = |frames: usize| {
            let first = index.saturating_sub(lag).max(matrix.kept().start) + frames;
            let passage = matrix.traits(first.min(index - 1)..(first + PASSAGE_BEATS).min(index));
            let rise = |kind: usize| (passage[kind] - usual[kind]).clamp(-LARGEST_RISE, LARGEST_RISE);
            [OVERALL_LEVEL, WIDTH, DRIVE].map(|kind| trust * rise(kind) * RISE_GAIN)
        };
        EchoInput {
            near_likeness: row.0[near],
            far_likeness: row.0[far],
            last_frame_near_likeness: last_row.0[near],
            last_frame_far_likeness: last_row.0[far],
            log_lag: (far as f32).ln(),
            activation: activation_after(0),
            coming_activations: std::array::from_fn(|bars| activation_after(to_line + bars * bar)),
            coming_rises: [0, to_line, to_line + bar].map(rises_after),
        }
    };
    OutlookInput {
        attack: *query.attack,
        track_age_min: age_s / 60.0,
        log_track_age: (age_s + 2.0).ln(),
        has_bar_line: f32::from(line.is_some()),
        frames_to_line: to_line as f32,
        frames_per_bar: bar as f32,
        line_is_ahead_by: [1, 2, 3, 4].map(|frames| f32::from(to_line == frames)),
        last_frame_over_usual: compressed_rise(usual, last),
        last_frame_over_loudest: compressed_rise(loudest, last),
        attack_over_loudest: compressed_rise(loudest, attack),
        attack_over_recent_attacks: compressed_rise(mean_traits(recent_attacks), attack),
        balance: balance(usual),
        recent_activations: [0, 1, 6, 16].map(activation),
        phrase_activations: [3, 4, 7, 8, 15, 16].map(|bars| activation((bars * bar).saturating_sub(to_line))),
        echoes: [6, 20].map(echo),
    }
}

/// The mean of the track's passages, and the highest of each trait among them.
fn usual_and_loudest(matrix: &LagMatrix, track: Range<usize>) -> (Traits, Traits) {
    let passages =
        track.clone().step_by(PASSAGE_BEATS).map(|first| first..track.end.min(first + PASSAGE_BEATS));
    let mut most = None;
    let note = |traits: &Traits| most = Some(most_traits(most.into_iter().chain([*traits])));
    let usual = mean_traits(passages.map(|frames| matrix.traits(frames)).inspect(note));
    (usual, most.unwrap_or_default())
}
