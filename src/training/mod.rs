//! The inputs of the learned models, exactly as the engine computes them, for `training/`.

pub mod form;
pub mod pulse;
