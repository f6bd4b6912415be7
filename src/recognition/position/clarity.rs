//! A known track against a stranger that shares some of its sound.
//!
//! A remix shares a voice or a riff with its original, and another track may have the same drum samples.
//! Either scores as the true track would in a room. Only the tracks before it tell them apart: on a
//! cable, those scored far more.

/// The share of a higher and of a lower score in the clarity: it rises in 5 s, and falls in 48 s.
const RISE_SMOOTHING: f32 = 0.05;
const FALL_SMOOTHING: f32 = 0.005;
/// The least score of a track that is named, on any input.
const FAINTEST_SCORE: f32 = 0.15;
/// What a track scores on a cable.
const CABLE_SCORE: f32 = 0.68;
/// The shares of the clarity under which a track has gone, at which it may be named, and at which it has
/// shown to be itself.
const GONE_SHARE: f32 = 0.33;
const PLAUSIBLE_SHARE: f32 = 0.65;
const PROVEN_SHARE: f32 = 0.8;
/// So has one that is heard for 40 s, which is longer than a borrowed passage. Else no track would
/// be sure again once the input had become worse.
const PROVEN_STEPS: usize = 167;

/// The score that known tracks have lately reached on this input, between bounds that close as they play.
#[derive(Clone, Copy)]
pub struct Clarity {
    least: f32,
    most: f32,
}

impl Default for Clarity {
    fn default() -> Self {
        Self { least: 0.0, most: CABLE_SCORE }
    }
}

impl Clarity {
    pub fn follow(&mut self, score: f32) {
        for bound in [&mut self.least, &mut self.most] {
            *bound += if score > *bound { RISE_SMOOTHING } else { FALL_SMOOTHING } * (score - *bound);
        }
    }
}

/// How far a followed track is believed to be itself.
#[derive(Default)]
pub struct Credit {
    heard_steps: usize,
    is_plausible: bool,
    is_proven: bool,
}

impl Credit {
    /// Takes a step in which the track has `score`, and all followed tracks together score `explained`.
    /// What is heard `is_everywhere` in the track if its drums are all, and then gets no benefit of doubt.
    pub fn step(&mut self, score: f32, explained: f32, is_everywhere: bool, clarity: Clarity) {
        let has_gone = score < FAINTEST_SCORE.max(GONE_SHARE * clarity.least);
        if has_gone || is_everywhere && explained < PLAUSIBLE_SHARE * clarity.most {
            (self.is_plausible, self.is_proven) = (false, self.is_proven && !has_gone);
            return;
        }
        self.heard_steps += 1;
        self.is_proven |= explained >= PROVEN_SHARE * clarity.least || self.heard_steps >= PROVEN_STEPS;
        self.is_plausible = self.is_proven || explained >= PLAUSIBLE_SHARE * clarity.least;
    }

    /// Whether it may be named.
    pub fn is_plausible(&self) -> bool {
        self.is_plausible
    }

    /// Whether its place may be sure. That lasts while it is heard, through filters and blends.
    pub fn is_proven(&self) -> bool {
        self.is_proven
    }
}
