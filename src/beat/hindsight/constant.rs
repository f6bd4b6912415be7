//! Whether one tempo fits a whole piece, and which.

use super::path::{DecodedBeat, total_clarity};
use crate::beat::line::{BeatLine, BeatPoint, LineFit};
use crate::dsp::mean;
use std::f64::consts::TAU;

/// A beat this near a line is on it.
pub(super) const TOLERANCE_S: f64 = 0.03;
/// An interval within this share of the prevailing period belongs to the same run of beats.
const RUN_TOLERANCE: f64 = 0.1;
/// The share of the beats, by clarity, that must lie on the grid or halfway between its beats.
const LEAST_AGREEMENT: f32 = 0.9;
/// So many beats at either end, this clear and mostly off the grid, are another tempo. In the
/// middle they are a cross-rhythm, since the music comes back to the grid.
const PASSAGE_BEATS: usize = 16;
const PASSAGE_CLARITY: f32 = 0.6;
/// Beats at another tempo that are this clear are no cross-rhythm, even if their onsets keep to the grid.
const PLAIN_CLARITY: f32 = 0.85;
/// So many beats on the off-beat, up to either end, may be an edit.
const EDIT_BEATS: usize = 24;
/// Rounding the tempo may move the ends of a line, and the tempo, by this much.
const ROUNDING_S: f64 = 0.007;
const ROUNDING_BPM: f64 = 0.035;

/// The line that the beats follow, if there is one. Passages where the decoder slipped to the
/// off-beat, to half or double time, or to a cross-rhythm do not count against it.
pub(super) fn line(beats: &[DecodedBeat], onsets_s: &[f64], period_s: f64) -> Option<BeatLine> {
    // Where a range doubles the tempo, only every second beat is sure.
    let beats_on = |a: &DecodedBeat, b: &DecodedBeat| {
        [1.0, 2.0].into_iter().find(|beats| ((b.time_s - a.time_s) / period_s - beats).abs() < RUN_TOLERANCE)
    };
    let run = beats
        .chunk_by(|a, b| beats_on(a, b).is_some())
        .max_by(|a, b| total_clarity(a).total_cmp(&total_clarity(b)))?;
    let numbered = run.array_windows().scan(0.0, |number, [before, beat]| {
        *number += beats_on(before, beat)?;
        Some(BeatPoint { beat: *number, time_s: beat.time_s })
    });
    let mut line = LineFit::through(&numbered.collect::<Vec<_>>())?.line;

    // The line is trusted only a little further than it has been fitted, so it grows by doubling.
    let (start_s, end_s) = (run.first()?.time_s, run.last()?.time_s);
    let length_s = beats.last()?.time_s - beats.first()?.time_s;
    let mut reach_s = (end_s - start_s) / 4.0;
    while reach_s < 2.0 * length_s {
        let near = beats.iter().filter(|beat| (start_s - reach_s..end_s + reach_s).contains(&beat.time_s));
        let points = |onsets_only: bool| -> Vec<BeatPoint> {
            let chosen = near.clone().filter(|beat| beat.is_onset || !onsets_only);
            chosen.filter_map(|beat| line.half_beat_near(beat.time_s, TOLERANCE_S)).collect()
        };
        let (exact, all) = (points(true), points(false));
        line = LineFit::through(if 3 * exact.len() > all.len() { &exact } else { &all })?.line;
        reach_s *= 2.0;
    }

    let agrees = |[beat, next]: &&[DecodedBeat; 2]| {
        let beats_on = (next.time_s - beat.time_s) / line.period_s;
        let crosses = (beats_on - beats_on.round()).abs() > RUN_TOLERANCE && beat.clarity < PLAIN_CLARITY;
        line.half_beat_near(beat.time_s, TOLERANCE_S).is_some()
            || ((crosses || beat.clarity < PASSAGE_CLARITY) && is_on_sixteenths(line, onsets_s, beat.time_s))
    };
    let agreement = |beats: &[DecodedBeat]| {
        let agreeing: f32 = beats.array_windows().filter(agrees).map(|[beat, _]| beat.clarity).sum();
        agreeing / total_clarity(&beats[..beats.len() - 1])
    };
    let is_another_tempo = |passage: &[DecodedBeat]| {
        total_clarity(passage) > PASSAGE_CLARITY * PASSAGE_BEATS as f32 && agreement(passage) < 0.5
    };
    let ends = [beats.first_chunk::<PASSAGE_BEATS>(), beats.last_chunk()];
    if agreement(beats) < LEAST_AGREEMENT || ends.into_iter().flatten().any(|end| is_another_tempo(end)) {
        return None;
    }
    let vote = |beat: &DecodedBeat| beat.clarity * (TAU * line.beat_at(beat.time_s)).cos() as f32;
    let is_off_beat = beats.iter().map(vote).sum::<f32>() < 0.0;
    let line = line.advanced(if is_off_beat { 0.5 } else { 0.0 });
    // A decoder that slips to the off-beat comes back, or is in doubt. An edit of half a beat is neither.
    let is_off = |beat: &&DecodedBeat| {
        line.half_beat_near(beat.time_s, TOLERANCE_S).is_none_or(|point| point.beat.fract() != 0.0)
    };
    let [first, last] =
        [beats.iter().take_while(is_off).count(), beats.iter().rev().take_while(is_off).count()];
    let is_edit = |passage: &[DecodedBeat]| {
        let plainness = |beats: &[DecodedBeat]| mean(beats.iter().map(|beat| beat.clarity));
        passage.len() >= EDIT_BEATS && plainness(passage) > PASSAGE_CLARITY.max(0.9 * plainness(beats))
    };
    (!is_edit(&beats[..first]) && !is_edit(&beats[beats.len() - last..])).then_some(line)
}

/// The line at a whole or a half BPM, if that moves no beat between two times audibly.
pub(super) fn rounded(line: BeatLine, start_s: f64, end_s: f64) -> BeatLine {
    let (bpm, middle) = (60.0 / line.period_s, line.advanced(line.beat_at(start_s.midpoint(end_s)).round()));
    let round_bpm = (2.0 * bpm).round() / 2.0;
    let shift_s = (bpm / round_bpm - 1.0).abs() * (end_s - start_s) / 2.0;
    let is_round = shift_s < ROUNDING_S && (bpm - round_bpm).abs() < ROUNDING_BPM;
    if is_round { BeatLine { period_s: 60.0 / round_bpm, ..middle } } else { line }
}

/// Whether the onsets around a time keep to the line's sixteenths.
fn is_on_sixteenths(line: BeatLine, onsets_s: &[f64], time_s: f64) -> bool {
    const REACH_S: f64 = 4.0;
    const FEWEST_ONSETS: usize = 12;
    let [start, end] = [-REACH_S, REACH_S].map(|by_s| onsets_s.partition_point(|&it| it < time_s + by_s));
    let nearness = |&onset_s: &f64| (4.0 * TAU * line.beat_at(onset_s)).cos() as f32;
    end - start >= FEWEST_ONSETS && mean(onsets_s[start..end].iter().map(nearness)) > 0.5
}
