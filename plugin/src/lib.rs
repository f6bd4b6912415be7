//! Rhythmoscope as a CLAP and VST3 plugin.
//!
//! Its Rust interface serves the standalone and the benchmarks, and changes with them. The plugin
//! and parameter ids, the state and the MIDI numbers are stable.

mod editor;
mod entry;
mod midi;
mod params;
mod plugin;
mod processor;
mod state;
mod transport;

pub use entry::clap::clap_entry;
pub use entry::vst3::GetPluginFactory;
pub use midi::{MidiMessage, MidiPort, Strike};
pub use plugin::Rhythmoscope;
pub use processor::Processor;
