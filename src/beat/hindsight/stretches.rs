//! A piece as a few stretches of steady tempo, between its edits, pauses and changes of tempo.

use super::bars::CountedBars;
use super::constant::{self, TOLERANCE_S};
use super::path::{DecodedBeat, total_clarity};
use crate::beat::line::{BeatLine, BeatPoint, LineFit, SNAP_S, onset_within};

/// A stretch grows from this many beats in a straight line.
const SEED_BEATS: usize = 12;
/// It ends where this many beats in a row are off its line.
const STRAY_BEATS: usize = 6;
/// Fewer beats than this are no stretch.
const FEWEST_BEATS: usize = 16;
/// A line is fitted again each time that its beats have grown by this share.
const GROWTH: f64 = 1.25;
/// The share of the beats, by clarity, that the stretches must hold.
const LEAST_COVER: f32 = 0.85;
/// A machine's beats scatter less than this, and a player's drift is no edit.
const MACHINE_SCATTER_S: f64 = 0.005;

#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub line: BeatLine,
    /// Its first beat.
    pub start_s: f64,
    /// How many of its beats were heard.
    pub beats: usize,
}

/// `None` where the tempo bends. `period_s` is the prevailing one.
pub(super) fn find(beats: &[DecodedBeat], onsets_s: &[f64], period_s: f64) -> Option<Vec<Stretch>> {
    let stretch = |line: BeatLine, beats: &[DecodedBeat]| {
        let (start_s, end_s) = (beats.first()?.time_s, beats.last()?.time_s);
        Some(Stretch { line: constant::rounded(line, start_s, end_s), start_s, beats: beats.len() })
    };
    if let Some(line) = constant::line(beats, onsets_s, period_s) {
        return Some(vec![stretch(line, beats)?]);
    }
    // Runs on one line are joined, with whatever the decoder made of the passage between them.
    let (mut runs, mut next) = (Vec::<(BeatLine, usize, usize)>::new(), 0);
    while next + FEWEST_BEATS <= beats.len() {
        let Some((line, count)) = run(&beats[next..]) else {
            next += 1;
            continue;
        };
        let is_doubled = (line.period_s / period_s - 2.0).abs() < 0.05;
        let line = BeatLine { period_s: line.period_s / if is_doubled { 2.0 } else { 1.0 }, ..line };
        let (start, end) = (next, next + count);
        let joined = (runs.len().saturating_sub(3)..runs.len()).find_map(|index| {
            let (before, first, _) = runs[index];
            let is_alike = (before.period_s / line.period_s - 1.0).abs() < 0.002;
            let whole = is_alike.then(|| constant::line(&beats[first..end], onsets_s, line.period_s))??;
            Some((index, (whole, first, end)))
        });
        runs.truncate(joined.map_or(runs.len(), |(index, _)| index));
        runs.push(joined.map_or((line, start, end), |(_, whole)| whole));
        next = end;
    }
    let covered: f32 = runs.iter().map(|&(_, start, end)| total_clarity(&beats[start..end])).sum();
    let is_edit = |&[(before, ..), (after, start, _)]: &[(BeatLine, usize, usize); 2]| {
        let place = before.beat_at(beats[start].time_s);
        let jump_s = (place - place.round()).abs() * before.period_s;
        jump_s > 1.5 * TOLERANCE_S || is_another_tempo(before, after)
    };
    let is_few = runs.len() * 2 * FEWEST_BEATS <= beats.len() && runs.array_windows().all(is_edit);
    (is_few && covered > LEAST_COVER * total_clarity(beats))
        .then(|| runs.iter().map(|&(line, start, end)| stretch(line, &beats[start..end])).collect())?
}

fn is_another_tempo(one: BeatLine, other: BeatLine) -> bool {
    (one.period_s / other.period_s - 1.0).abs() > 0.006
}

/// The line that the first beats follow, and how many do.
fn run(beats: &[DecodedBeat]) -> Option<(BeatLine, usize)> {
    let point =
        |(beat, number): (&DecodedBeat, u8)| BeatPoint { beat: f64::from(number), time_s: beat.time_s };
    let mut points: Vec<BeatPoint> = beats.get(..SEED_BEATS)?.iter().zip(0..).map(point).collect();
    let mut fit = LineFit::through(&points)?;
    if points.iter().any(|point| fit.line.error_s(point).abs() > TOLERANCE_S / 2.0) {
        return None;
    }
    let mut count = SEED_BEATS;
    for (index, beat) in beats.iter().enumerate().skip(SEED_BEATS) {
        let point = BeatPoint { beat: fit.line.beat_at(beat.time_s).round(), time_s: beat.time_s };
        if fit.line.error_s(&point).abs() < TOLERANCE_S {
            // A beat at another tempo meets the line now and then, but not twice in a row.
            count = if points.last().is_some_and(|last| last.time_s == beats[index - 1].time_s) {
                index + 1
            } else {
                count
            };
            points.push(point);
        } else if index + 1 - count >= STRAY_BEATS {
            break;
        }
        if points.len() as f64 > GROWTH * fit.points as f64 {
            fit = LineFit::through(&points)?;
        }
    }
    let fit = LineFit::through(&points)?;
    let is_dense = 4 * points.len() > 3 * count;
    (points.len() >= FEWEST_BEATS && is_dense && fit.scatter_s < MACHINE_SCATTER_S)
        .then_some((fit.line, count))
}

/// The decoder needs some beats to follow an edit, which is mostly made at a bar line. So a stretch that
/// begins within a bar is taken back to its downbeat, if an onset lies there, and at a new tempo on over bars
/// whose onsets are its own. Returns whether any was.
pub(super) fn begin_on_downbeats(
    stretches: &mut [Stretch],
    beats: &[BeatLine],
    bars: &CountedBars,
    onsets_s: &[f64],
) -> bool {
    let is_struck = |time_s: f64| onset_within(onsets_s, time_s, TOLERANCE_S / 2.0).is_some();
    let fits = |line: BeatLine, [from_s, to_s]: [f64; 2]| {
        let [first, end] = [from_s, to_s].map(|time_s| line.beat_at(time_s - SNAP_S).ceil() as i64);
        (first..end).all(|number| is_struck(line.time_s(number as f64)))
    };
    let mut has_moved = false;
    for index in 1..stretches.len() {
        let (before, Stretch { line, start_s, .. }) = (stretches[index - 1], stretches[index]);
        let first = beats.partition_point(|beat| beat.origin_s < start_s - SNAP_S);
        let Some(next) = (first..beats.len()).find(|&at| bars.positions[at].beat == 1) else { continue };
        let bar_s = f64::from(bars.positions[next].beats_per_bar) * line.period_s;
        let mut downbeat_s = beats[next].origin_s;
        if next > first && is_struck(downbeat_s - bar_s) {
            downbeat_s -= bar_s;
        }
        while let bar @ [from_s, _] = [downbeat_s - bar_s, downbeat_s]
            && from_s > before.start_s + bar_s
            && is_another_tempo(before.line, line)
            && fits(line, bar)
            && !fits(before.line, bar)
        {
            downbeat_s = from_s;
        }
        if downbeat_s < start_s - SNAP_S {
            (stretches[index].start_s, has_moved) = (downbeat_s, true);
        }
    }
    has_moved
}

/// Every beat of a piece that lasts `duration_s`. Each stretch goes on until the next begins.
pub(super) fn beats(stretches: &[Stretch], duration_s: f64) -> Vec<BeatLine> {
    let beats = stretches.iter().enumerate().flat_map(|(index, &Stretch { line, start_s, .. })| {
        let from_s = if index == 0 { 0.0 } else { start_s } - SNAP_S;
        let to_s = stretches.get(index + 1).map_or(duration_s, |next| next.start_s - 0.6 * line.period_s);
        let numbers = line.beat_at(from_s).ceil() as i64..=line.beat_at(to_s).floor() as i64;
        numbers.map(move |number| line.advanced(number as f64))
    });
    beats.collect()
}
