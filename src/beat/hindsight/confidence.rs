//! How likely a grid is to need no correction.
//!
//! The weights are in log odds, and were set by the grids of `beats`, `songs` and `drops`.

use super::record::EvidenceRecord;
use crate::beat::line::BeatLine;
use crate::dsp::{mean, sigmoid};

const PRIOR: f32 = -2.0;
/// Of the mean probability of a beat on the grid's beats, and halfway between them.
const ON_BEAT_WEIGHT: f32 = 4.5;
const OFF_BEAT_WEIGHT: f32 = -3.0;
/// Of each nat a beat by which the bars fit better than any others, up to the most that counts.
const BAR_WEIGHT: f32 = 1.5;
const PLAIN_BAR_MARGIN: f32 = 2.0;
/// Of each marker that a steady tempo needs after its first, up to the most that count.
const MARKER_WEIGHT: f32 = -1.5;
const MANY_MARKERS: usize = 2;
/// A grid that bends is for a person to check, however plain its beats.
const BENDING_SHARE: f32 = 0.45;

/// `markers` is `None` where the tempo bends.
pub(super) fn of(
    record: &EvidenceRecord,
    beats: &[BeatLine],
    bar_margin: f32,
    markers: Option<usize>,
) -> f32 {
    let clarity = |phase: f64| mean(beats.iter().map(|beat| record.at(beat.time_s(phase)).beat));
    let log_odds = PRIOR
        + ON_BEAT_WEIGHT * clarity(0.0)
        + OFF_BEAT_WEIGHT * clarity(0.5)
        + BAR_WEIGHT * bar_margin.min(PLAIN_BAR_MARGIN);
    match markers {
        Some(count) => sigmoid(log_odds + MARKER_WEIGHT * count.saturating_sub(1).min(MANY_MARKERS) as f32),
        None => BENDING_SHARE * sigmoid(log_odds),
    }
}
