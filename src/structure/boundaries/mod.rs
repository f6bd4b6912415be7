//! Where sections begin: a network's activation at each frame, priors, and the picking of its peaks.

mod candidate;
mod decoding;
mod hindsight;
mod kind;
mod look_ahead;
mod peak_picking;
mod prior;

pub(super) use hindsight::hindsight_boundaries_s;
pub(super) use kind::LevelChange;
pub(super) use look_ahead::Scheduler;
pub(super) use peak_picking::{NOVELTY_DELAY_S, PeakPicker};
pub(super) use prior::{ENDING_S, margin_beats};
#[cfg(feature = "lab")]
pub(super) use {hindsight::for_each_candidate, look_ahead::Query};
