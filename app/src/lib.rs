//! Windows, speakers and the file viewer. The standalone in `standalone/` is built on the first two.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

mod speaker;
mod viewer;
mod window;

pub use speaker::{Feed, Speaker};
pub use viewer::view;
pub use window::run_window;
