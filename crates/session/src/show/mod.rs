//! Between what the engine hears and what the outputs say: the operator's word.

mod conductor;
mod desk;

pub(crate) use conductor::Conductor;
pub(crate) use desk::Presses;
pub use desk::{Control, Desk, DeskSettings, Pace};
