//! From a nominee to a place that is kept: the heard texture against the stored one.
//!
//! An *excerpt* of the input is correlated with a track. A *deck* follows one track by it, step by step,
//! while its *rivals* weigh every other place in that track. The *decks* together say what is playing.

mod deck;
mod decks;
mod excerpt;
mod place;
mod rivals;

pub(super) use deck::STEP_FRAMES;
pub(super) use decks::Decks;
pub use place::Place;
