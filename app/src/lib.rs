//! Windows, speakers, the track library and the file viewer. The standalone in `standalone/` is built on them.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

pub mod library;

mod speaker;
mod viewer;
mod window;

pub use speaker::{Feed, Speaker};
pub use viewer::view;
pub use window::run_window;
