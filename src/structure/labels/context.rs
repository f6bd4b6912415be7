//! What the network `outlook` reads at each frame: the frame against the track so far, and what came
//! next when this music was last played.

use crate::event::Beat;
use crate::structure::boundaries::{Activations, Query};
use crate::structure::features::{
    BAR_BEATS, Input, LagMatrix, NEAR_LAGS, OVERALL_LEVEL, TUNE_LAGS, Traits, WIDTH, mean_traits, most_traits,
};
use std::ops::Range;

/// The loudest passage is the loudest run of this many frames.
const PASSAGE_BEATS: usize = 8;
/// A beat this many periods old no longer says when the next will fall.
const STALE_PERIODS: f64 = 1.3;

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
) -> Input {
    let (matrix, index, mut input) = (query.matrix, query.index, query.input.clone());
    let track = matrix.index_at(track_start_s).min(index - 1)..index;
    let frame_s = (matrix.time_s(index) - matrix.time_s(index - 2)) / 2.0;
    let frames_in = |duration_s: f64| (duration_s / frame_s.max(0.1)).round().clamp(1.0, 12.0) as usize;
    let (to_line, bar) = line.map_or((BAR_BEATS, BAR_BEATS), |line| {
        (frames_in(line.time_s - matrix.time_s(index)), frames_in(line.bar_s))
    });
    let age_s = (matrix.time_s(index) - track_start_s).clamp(0.0, 240.0) as f32;
    input.add(&[age_s / 60.0, (age_s + 2.0).ln(), f32::from(line.is_some()), to_line as f32, bar as f32]);
    input.add(&[1, 2, 3, 4].map(|frames| f32::from(to_line == frames)));
    let usual = add_standing(&mut input, matrix, track);

    // The root tells a faint activation from none.
    let activation = |age: usize| activations.ago(age).sqrt();
    input.add(&[0, 1, 6, 16].map(activation));
    for bars in [3, 4, 7, 8, 15, 16] {
        input.add(&[activation((bars * bar).saturating_sub(to_line))]);
    }
    for width in [6, 20] {
        let row = matrix.tunes().mean_row(index.saturating_sub(width)..index);
        let [near, far] = [NEAR_LAGS, NEAR_LAGS.end..TUNE_LAGS - 16].map(|places| row.best(places));
        let last = matrix.tunes().mean_row(index - 1..index);
        input.add(&[row.0[near], row.0[far], last.0[near], last.0[far], (far as f32).ln()]);
        // The echo: what followed the best match, at the coming bar lines.
        let (lag, trust) = (far + 1, row.0[far].max(0.0));
        let ahead = |frames: usize| lag.checked_sub(frames).map_or(0.0, activation);
        input.add(&[trust * activation(lag)]);
        input.add(&[0, 1, 2, 3, 4].map(|bars| trust * ahead(to_line + bars * bar)));
        let then = index.saturating_sub(lag).max(matrix.kept().start);
        for from in [0, to_line, to_line + bar] {
            let heard = matrix.traits((then + from).min(index - 1)..(then + from + PASSAGE_BEATS).min(index));
            let rise = |kind: usize| trust * (heard[kind] - usual[kind]).clamp(-0.4, 0.4) * 5.0;
            input.add(&[rise(OVERALL_LEVEL), rise(WIDTH), rise(heard.len() - 1)]);
        }
    }
    input
}

/// How the attack and the last frame stand against the track's mean, which is returned, and its peak.
fn add_standing(input: &mut Input, matrix: &LagMatrix, track: Range<usize>) -> Traits {
    let passages =
        track.clone().step_by(PASSAGE_BEATS).map(|first| first..track.end.min(first + PASSAGE_BEATS));
    let mut most = None;
    let note = |traits: &Traits| most = Some(most_traits(most.into_iter().chain([*traits])));
    let usual = mean_traits(passages.map(|frames| matrix.traits(frames)).inspect(note));
    let most = most.unwrap_or_default();
    let (last, attack) = (matrix.frame(track.end - 1).traits, matrix.frame(track.end).attack_traits);
    let attacks = track.clone().rev().take(4 * PASSAGE_BEATS).map(|index| matrix.frame(index).attack_traits);
    input.add_rise(usual, last);
    input.add_rise(most, last);
    input.add_rise(most, attack);
    input.add_rise(mean_traits(attacks), attack);
    input.add_balance(usual);
    usual
}
