//! The likeliest boundaries of a region, given each frame's activation and the prior on durations.

use super::prior::{bar_count_prior, duration_prior};
use crate::dsp::logit;
use crate::settings::Settings;
use crate::structure::features::{BeatFrame, Salience};

/// The probability at which a boundary is as good as none.
const THRESHOLD: f32 = 0.15;
/// The prior cannot make up for more log odds than this.
const HOPELESS: f32 = -1.5;
/// A beat off the half bar keeps this share of its probability. The half bar keeps all: where the grid has
/// its bars wrong, that is mostly where they begin.
const WEAK_BEAT_SHARE: f32 = 0.6;
/// The prior is the same for all sections longer than this many frames.
const PRIOR_REACH: usize = 128;

/// The best run of boundaries that ends at a frame.
struct Chain {
    frame: usize,
    score: f32,
    previous: Option<usize>,
}

/// The times of the boundaries, by dynamic programming in linear time.
pub(crate) fn decode(frames: &[BeatFrame], activations: &[f32], settings: &Settings) -> Vec<f64> {
    let time_s = |frame: usize| frames[frame].start.time_s;
    let mut chains: Vec<Chain> = Vec::new();
    // The chains before `near` are out of the prior's reach, so only the best of them matters.
    let (mut near, mut best_far) = (0, None::<usize>);
    for (frame, probability) in activations.iter().enumerate() {
        let is_weak = matches!(frames[frame].start.salience, Salience::Offbeat | Salience::Beat);
        let probability = probability * if is_weak { WEAK_BEAT_SHARE } else { 1.0 };
        let gain = logit(probability) - logit(THRESHOLD);
        if gain < HOPELESS {
            continue;
        }
        while chains.get(near).is_some_and(|chain| frame - chain.frame > PRIOR_REACH) {
            best_far = best_far.filter(|&best| chains[best].score > chains[near].score).or(Some(near));
            near += 1;
        }
        let mut best = Chain {
            frame,
            score: gain + duration_prior(time_s(frame) - time_s(0), settings),
            previous: None,
        };
        for previous in best_far.into_iter().chain(near..chains.len()) {
            let Chain { frame: start, score, .. } = chains[previous];
            let score = score
                + gain
                + duration_prior(time_s(frame) - time_s(start), settings)
                + bar_count_prior(frame - start);
            if score > best.score {
                best = Chain { frame, score, previous: Some(previous) };
            }
        }
        chains.push(best);
    }
    let last = chains.iter().filter(|chain| chain.score > 0.0).max_by(|a, b| a.score.total_cmp(&b.score));
    let backwards = std::iter::successors(last, |chain| chain.previous.map(|previous| &chains[previous]));
    let mut times_s: Vec<f64> = backwards.map(|chain| time_s(chain.frame)).collect();
    times_s.reverse();
    times_s
}
