//! What surrounds every page.

mod controls;
mod export;
mod header;
mod menu;
mod network;
mod notices;
mod outputs;
mod size;

pub(crate) use controls::Controls;
pub use controls::USUAL_RANGES_BPM;
pub(crate) use header::{beat_lights, header, phrase_text};
pub(crate) use menu::sticky_menu;
pub(crate) use network::Os2lMenu;
pub(crate) use notices::notices;
