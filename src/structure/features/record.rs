//! What is kept of a piece for hindsight.

use super::beat_sync::FrameObservation;
use crate::event::Beat;
use crate::spectrum::pooling::{POOLED_S, PooledFrame};

/// A pooled frame, and how long before its end lay what was found in it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moment {
    pub pooled: PooledFrame,
    pub noise: f32,
    pub onset_ago_s: Option<f32>,
    /// A boundary of Jensen's method.
    pub rhythm_boundary_ago_s: Option<f32>,
}

/// Each moment with its end.
fn timed<'a>(moments: impl Iterator<Item = &'a Moment>) -> impl Iterator<Item = (f64, &'a Moment)> {
    (1u32..).map(|count| f64::from(count) * POOLED_S).zip(moments)
}

pub(crate) fn onsets_s<'a>(moments: impl Iterator<Item = &'a Moment>) -> Vec<f64> {
    timed(moments).filter_map(|(now_s, moment)| Some(now_s - f64::from(moment.onset_ago_s?))).collect()
}

pub(crate) fn rhythm_boundaries_s<'a>(moments: impl Iterator<Item = &'a Moment>) -> Vec<f64> {
    timed(moments).filter_map(|(now_s, it)| Some(now_s - f64::from(it.rhythm_boundary_ago_s?))).collect()
}

/// The observations again, with other beats. Each beat comes in the one in which `known_at` falls.
pub(crate) fn replay<'a>(
    moments: impl Iterator<Item = &'a Moment>,
    beats: &[Beat],
    known_at: fn(&Beat) -> f64,
) -> impl Iterator<Item = FrameObservation> {
    let mut beats = beats.iter().copied().peekable();
    timed(moments).map(move |(now_s, moment)| FrameObservation {
        now_s,
        pooled: moment.pooled,
        noise: moment.noise,
        beat: beats.next_if(|beat| known_at(beat) <= now_s + 1e-6),
        onset_s: moment.onset_ago_s.map(|ago_s| now_s - f64::from(ago_s)),
        spliced: false,
    })
}
