//! The devices and ports that there are to choose from.

use crate::connections::{NO_INPUT, SYSTEM_DEFAULT};
use crate::{device, jack_client, midi_ports};
use std::fmt;

#[derive(Clone, Debug, Default)]
pub struct DeviceList {
    pub inputs: Vec<String>,
    pub midi_inputs: Vec<String>,
    pub midi_outputs: Vec<String>,
}

impl DeviceList {
    /// Asks the system, which can take a moment.
    pub fn scan() -> Self {
        let inputs = [
            jack_client::input_names(),
            vec![SYSTEM_DEFAULT.to_owned()],
            device::input_names(),
            vec![NO_INPUT.to_owned()],
        ];
        Self {
            inputs: inputs.concat(),
            midi_inputs: midi_ports::input_names(),
            midi_outputs: midi_ports::output_names(),
        }
    }
}

impl fmt::Display for DeviceList {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, names) in [
            ("Audio inputs (--input-device)", &self.inputs),
            ("MIDI inputs (--midi-input)", &self.midi_inputs),
            ("MIDI outputs (--midi-output)", &self.midi_outputs),
        ] {
            writeln!(out, "{title}:{}", if names.is_empty() { " none" } else { "" })?;
            names.iter().try_for_each(|name| writeln!(out, "  {name}"))?;
        }
        Ok(())
    }
}
