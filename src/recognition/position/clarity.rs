//! A known track against a stranger that shares some of its sound.
//!
//! A remix shares a voice or a riff with its original, and another track may have the same drum samples.
//! Either scores as the true track would in a room. Two things tell them apart. On a cable, the tracks
//! before it scored far more. And a room blurs all moments alike, while a stranger fits very well where
//! the shared sound is bare, and not at all in between.

/// The share of a higher and of a lower score in the clarity: it rises in 5 s, and falls in 48 s.
const RISE_SMOOTHING: f32 = 0.05;
const FALL_SMOOTHING: f32 = 0.005;
/// The least score of a track that is named, on any input.
const FAINTEST_SCORE: f32 = 0.15;
/// The most that a track scores on a cable.
const CABLE_SCORE: f32 = 0.75;
/// The shares of the clarity under which a track has gone, at which it may be named, and at which it has
/// shown to be itself.
const GONE_SHARE: f32 = 0.33;
const PLAUSIBLE_SHARE: f32 = 0.65;
const PROVEN_SHARE: f32 = 0.8;
/// So has one that fits evenly for 40 s, which is longer than a borrowed passage. Else no track would
/// be sure again once the input had become worse.
const PROVEN_STEPS: usize = 167;

/// A track in a room fits with an unevenness of about 0.2, and a stranger with its drums of about 0.35.
const UNEVEN: f32 = 0.28;
/// The share of each step in the evenness.
const EVENNESS_SMOOTHING: f32 = 0.1;
/// The evenness at which a track may be named, and that which is beyond chance.
const PLAUSIBLE_EVENNESS: f32 = 0.02;
const PROVEN_EVENNESS: f32 = 0.04;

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
    even_steps: usize,
    /// By how much its fit has lately stayed under [`UNEVEN`].
    evenness: f32,
    is_plausible: bool,
    is_proven: bool,
}

impl Credit {
    /// Takes a step in which the track has `score` and `unevenness`, and all followed tracks together score
    /// `explained`. What is heard `is_everywhere` in the track if its drums are all, and then gets no
    /// benefit of doubt.
    pub fn step(
        &mut self,
        score: f32,
        unevenness: f32,
        explained: f32,
        is_everywhere: bool,
        clarity: Clarity,
    ) {
        let has_gone = score < FAINTEST_SCORE.max(GONE_SHARE * clarity.least);
        if has_gone || is_everywhere && explained < PLAUSIBLE_SHARE * clarity.most {
            (self.is_plausible, self.is_proven) = (false, self.is_proven && !has_gone);
            return;
        }
        self.evenness += EVENNESS_SMOOTHING * (UNEVEN - unevenness - self.evenness);
        let is_even = self.evenness > PLAUSIBLE_EVENNESS;
        self.even_steps += usize::from(is_even);
        // Only an even fit may blame a low score on an input that is not known yet.
        let expected = if self.evenness > PROVEN_EVENNESS { clarity.least } else { clarity.most };
        self.is_proven |= explained >= PROVEN_SHARE * expected || self.even_steps >= PROVEN_STEPS;
        self.is_plausible = self.is_proven || is_even && explained >= PLAUSIBLE_SHARE * clarity.least;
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
