//! A nominee's first look at the texture, which nearly all chance ones fail.

use super::excerpt::{HeardTexture, best_near};
use crate::recognition::votes::Alignment;

/// A nominee is tried on the last 2 s.
pub const TRIAL_FRAMES: usize = 96;
/// The correlation with which it passes. Other tracks at the same tempo stay under 0.2.
pub const PASS_CORRELATION: f32 = 0.25;
/// Votes give the rate to within 2 %, which is searched in notches, and the place to within these frames.
const NOTCHES: i32 = 4;
const NOTCH_OF_RATE: f64 = 0.005;
pub const ROUGH_FRAMES: i64 = 3;

/// The alignment at which the last seconds fit a track best, and how well.
pub struct Trial {
    pub alignment: Alignment,
    pub correlation: f32,
}

impl Trial {
    /// The best trial around a rough alignment, if that passes.
    pub fn pass(track: &[u64], heard: &HeardTexture, rough: Alignment) -> Option<Self> {
        let at_notch = |notch: i32| {
            let alignment =
                Alignment { rate: rough.rate * (1.0 + NOTCH_OF_RATE * f64::from(notch)), ..rough };
            let excerpt = heard.excerpt(0..TRIAL_FRAMES, &alignment);
            let (correlation, frame) =
                best_near(rough.frame, ROUGH_FRAMES, |frame| excerpt.correlation(track, frame));
            Self { alignment: Alignment { frame, ..alignment }, correlation }
        };
        let best = (-NOTCHES..=NOTCHES).map(at_notch).max_by(|a, b| a.correlation.total_cmp(&b.correlation));
        best.filter(|trial| trial.correlation >= PASS_CORRELATION)
    }
}
