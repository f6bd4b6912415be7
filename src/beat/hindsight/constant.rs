//! Whether one tempo fits a whole piece, and which.

use super::path::Heard;
use crate::beat::line::{Fit, Line, Point};

/// A beat this near a line is on it.
const TOLERANCE_S: f64 = 0.03;
/// An interval within this share of the prevailing period belongs to the same run of beats.
const RUN_TOLERANCE: f64 = 0.1;
/// The share of the beats, by clarity, that must lie on the grid or halfway between its beats.
const LEAST_AGREEMENT: f32 = 0.9;
/// So many beats at either end, this clear and mostly off the grid, are another tempo. In the
/// middle they are a cross-rhythm, since the music comes back to the grid.
const PASSAGE_BEATS: usize = 16;
const PASSAGE_CLARITY: f32 = 0.6;

/// The line that the beats follow, if there is one. Passages where the decoder slipped to the
/// off-beat, or to half or double time, do not count against it.
pub(super) fn line(beats: &[Heard], period_s: f64) -> Option<Line> {
    let in_tempo = |a: &Heard, b: &Heard| ((b.time_s - a.time_s) / period_s - 1.0).abs() < RUN_TOLERANCE;
    let clarity = |run: &[Heard]| run.iter().map(|beat| beat.clarity).sum::<f32>();
    let run = beats.chunk_by(in_tempo).max_by(|a, b| clarity(a).total_cmp(&clarity(b)))?;
    let numbered =
        run.iter().zip(0..).map(|(beat, number)| Point { beat: f64::from(number), time_s: beat.time_s });
    let mut line = Fit::through(&numbered.collect::<Vec<_>>())?.line;

    // The line is trusted only a little further than it has been fitted, so it grows by doubling.
    let (start_s, end_s) = (run.first()?.time_s, run.last()?.time_s);
    let length_s = beats.last()?.time_s - beats.first()?.time_s;
    let mut reach_s = (end_s - start_s) / 4.0;
    while reach_s < 2.0 * length_s {
        let near = beats.iter().filter(|beat| (start_s - reach_s..end_s + reach_s).contains(&beat.time_s));
        let points = |onsets_only: bool| -> Vec<Point> {
            let chosen = near.clone().filter(|beat| beat.is_onset || !onsets_only);
            chosen.filter_map(|beat| on_half_beat(line, beat.time_s)).collect()
        };
        let (exact, all) = (points(true), points(false));
        line = Fit::through(if 3 * exact.len() > all.len() { &exact } else { &all })?.line;
        reach_s *= 2.0;
    }

    let agreement = |beats: &[Heard]| {
        let on_line = beats.iter().filter(|beat| on_half_beat(line, beat.time_s).is_some());
        on_line.map(|beat| beat.clarity).sum::<f32>() / clarity(beats)
    };
    let is_another_tempo = |passage: &[Heard]| {
        clarity(passage) > PASSAGE_CLARITY * PASSAGE_BEATS as f32 && agreement(passage) < 0.5
    };
    let ends = [beats.first_chunk::<PASSAGE_BEATS>(), beats.last_chunk()];
    if agreement(beats) < LEAST_AGREEMENT || ends.into_iter().flatten().any(|end| is_another_tempo(end)) {
        return None;
    }
    let vote = |beat: &Heard| beat.clarity * (std::f64::consts::TAU * line.beat_at(beat.time_s)).cos() as f32;
    let is_off_beat = beats.iter().map(vote).sum::<f32>() < 0.0;
    Some(line.advanced(if is_off_beat { 0.5 } else { 0.0 }))
}

fn on_half_beat(line: Line, time_s: f64) -> Option<Point> {
    let beat = (2.0 * line.beat_at(time_s)).round() / 2.0;
    ((time_s - line.time_s(beat)).abs() < TOLERANCE_S).then_some(Point { beat, time_s })
}
