//! Which cues a track gets, and where.

mod place;
mod plan;
mod programs;
mod sections;

pub use programs::{serato_tags, write_collection, write_library_copy};
pub use sections::role_color;
