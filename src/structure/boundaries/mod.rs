//! Where sections begin: a network's activation at each frame, priors, and the picking of its peaks.

mod activations;
mod candidate;
mod decoding;
mod hindsight;
mod input;
mod kind;
mod look_ahead;
mod peak_picking;
mod prior;

pub(super) use activations::Activations;
#[cfg(feature = "lab")]
pub(super) use hindsight::for_each_candidate;
pub(super) use hindsight::hindsight_boundaries_s;
pub(super) use input::AttackInput;
pub(super) use kind::LevelChange;
pub(super) use look_ahead::{LookAhead, Query, Scheduler};
pub(super) use peak_picking::{BoundaryOdds, NOVELTY_DELAY_S, PeakPicker};
pub(super) use prior::{ENDING_S, margin_beats};
