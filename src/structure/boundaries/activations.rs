//! What the networks make of each frame, kept for as long as the frames are.

use super::input::{AttackInput, LookAheadInput};
use super::look_ahead::{LookAhead, Query};
use crate::dsp::sigmoid;
use crate::network::{Network, Networks};
use crate::structure::features::KEPT_BEATS;

/// Allocates only in [`Activations::new`].
pub(crate) struct Activations {
    at_attack: Network<AttackInput>,
    later: [Network<LookAheadInput>; LookAhead::LATER.len()],
    /// The probability of a boundary at each frame, by the longest look-ahead that it has had.
    probabilities: Vec<f32>,
    newest: usize,
}

impl Activations {
    pub fn new(networks: &Networks) -> Self {
        let at_attack = networks.get(LookAhead::Attack.network());
        let later = LookAhead::LATER.map(|look_ahead| networks.get(look_ahead.network()));
        Self { at_attack, later, probabilities: vec![0.0; KEPT_BEATS], newest: 0 }
    }

    /// Returns the log odds of a boundary.
    pub fn push(&mut self, query: &Query) -> f32 {
        // Frames at the start of the music are never judged.
        (self.newest..query.index).skip(1).for_each(|index| self.probabilities[index % KEPT_BEATS] = 0.0);
        self.newest = self.newest.max(query.index);
        let [log_odds, ..] = match query.later {
            None => self.at_attack.push(query.attack),
            Some(input) => self.later[query.look_ahead as usize - 1].push(input),
        };
        self.probabilities[query.index % KEPT_BEATS] = sigmoid(log_odds);
        log_odds
    }

    /// The probability of a boundary so many frames before the newest, or 0 where nothing is known.
    pub fn ago(&self, age: usize) -> f32 {
        let index = self.newest.checked_sub(age).filter(|_| age < KEPT_BEATS);
        index.map_or(0.0, |index| self.probabilities[index % KEPT_BEATS])
    }

    pub fn reset(&mut self) {
        self.probabilities.fill(0.0);
        self.newest = 0;
    }
}
