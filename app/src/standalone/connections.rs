//! Which devices and ports to use, by name.

use serde::{Deserialize, Serialize};

/// JACK with unconnected ports. `JACK: client` connects them to that client.
pub const JACK: &str = "JACK";
pub const SYSTEM_DEFAULT: &str = "System default";
pub const NO_INPUT: &str = "No input";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Connections {
    /// `None` takes the sound card through JACK where that runs, else the system's default.
    pub input: Option<String>,
    /// The first of two channels, from 1.
    pub input_channel: u16,
    pub midi_input: Option<String>,
    pub midi_output: Option<String>,
    /// Never remembered, so that a microphone cannot howl at start-up.
    #[serde(skip)]
    pub monitor: bool,
}

impl Default for Connections {
    fn default() -> Self {
        Self { input: None, input_channel: 1, midi_input: None, midi_output: None, monitor: false }
    }
}

/// The item with exactly this name, else the first whose name holds it in any case.
pub fn pick<T>(named: impl IntoIterator<Item = (String, T)>, wanted: &str) -> Option<T> {
    let part = wanted.to_lowercase();
    let matches = named.into_iter().filter(|(name, _)| name.to_lowercase().contains(&part));
    matches.min_by_key(|(name, _)| name != wanted).map(|(_, item)| item)
}
