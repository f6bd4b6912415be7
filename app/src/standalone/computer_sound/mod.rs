//! What the computer itself plays, as an input.

#[cfg_attr(target_os = "linux", expect(dead_code, reason = "it is compiled and tested on every system"))]
mod loopback;
#[cfg(target_os = "linux")]
mod pulse;

use crate::input::{OpenInput, Wiring};
#[cfg(not(target_os = "linux"))]
use loopback as system;
#[cfg(target_os = "linux")]
use pulse as system;

/// That of the default output. `Computer's sound: NAME` is that of another.
const COMPUTER_SOUND: &str = "Computer's sound";

pub struct PlayingOutput {
    device: system::OutputDevice,
    /// Whether it stands for the default output, whichever that is.
    is_default: bool,
}

/// The default output's first. None without a sound server.
pub fn inputs() -> Vec<(String, PlayingOutput)> {
    let input = |(name, device): (Option<String>, _)| {
        let output = PlayingOutput { device, is_default: name.is_none() };
        (name.map_or(COMPUTER_SOUND.to_owned(), |name| format!("{COMPUTER_SOUND}: {name}")), output)
    };
    system::outputs().into_iter().map(input).collect()
}

/// The error is for the user.
pub fn open(output: &PlayingOutput, wiring: Wiring) -> Result<OpenInput, String> {
    if wiring.connections.monitor {
        return Err("with Monitor on, it would hear itself".to_owned());
    }
    system::record(&output.device, output.is_default, wiring)
}
