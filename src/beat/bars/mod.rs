//! Counts beats into bars of two to seven.
//!
//! A network hears the music a beat at a time, so it reaches over many bars at any tempo. Its word
//! and the beat network's are added up along the beats, by the same [`BarCount`] live and with hindsight.

mod count;
pub(crate) mod features;
mod live;
mod scorer;

pub(super) use count::{BarCount, BarPosition};
pub(super) use live::LiveCounter;
pub(super) use scorer::{BarScorer, COMPOUND_THIRDS, thirds};
