//! The tracks to listen for, as the recogniser and the show need them.

mod contents;
mod live;
mod stored;

pub use contents::{CrateContents, CrateRequest};
pub use live::Crate;
