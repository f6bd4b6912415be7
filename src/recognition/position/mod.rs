//! From a nominee to a place that is kept: the heard texture against the stored one.
//!
//! An *excerpt* of the input is correlated with a track. A nominee that passes its *trial* gets a *deck*,
//! which follows it step by step, while its *rivals* weigh every other place in that track. The *decks*
//! together say what is playing, and the input's *clarity* keeps a remix from passing for its original.
//!
//! Thresholds, here and in the votes, were tuned on one mixed set of twelve tracks, by cable and in a room.

mod clarity;
mod deck;
mod decks;
mod excerpt;
mod place;
mod rivals;
mod trial;

pub(super) use deck::STEP_FRAMES;
pub(super) use decks::Decks;
pub use place::Place;
