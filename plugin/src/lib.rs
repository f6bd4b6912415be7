//! Rhythmoscope as a CLAP and VST3 plugin.
//!
//! Its Rust interface serves the tests, and changes with them. The plugin
//! and parameter ids, the state and the MIDI numbers are stable.

mod editor;
mod entry;
mod params;
mod plugin;
mod state;
mod transport;

pub use entry::clap::clap_entry;
pub use entry::vst3::GetPluginFactory;
pub use plugin::Rhythmoscope;
