//! Windows, speakers and the file viewer. The standalone in `standalone/` is built on them.
//!
//! This crate serves Rhythmoscope's own programs and changes with them.

#[cfg(target_os = "linux")]
mod sound_server;
mod speaker;
mod viewer;
mod window;

#[cfg(target_os = "linux")]
pub use sound_server::connect_to_sound_server;
pub use speaker::{Feed, Speaker};
pub use viewer::view;
pub use window::run_window;
