//! Between what the engine hears and what the outputs say: the operator's word, and each output's timing.

mod conductor;
mod desk;
mod stored;
mod timing;

pub(crate) use conductor::Conductor;
pub(crate) use desk::Presses;
pub use desk::{Control, Desk, DeskSettings, Pace};
pub use stored::ShowSettings;
pub use timing::Timing;
pub(crate) use timing::{Certainty, Schedule, due_s};
