//! What the computer itself plays, as an input.

#[cfg_attr(target_os = "linux", path = "pulse.rs")]
#[cfg_attr(not(target_os = "linux"), path = "loopback.rs")]
mod system;

use crate::input::Wiring;
use std::any::Any;
pub use system::Output;

/// That of the default output. `Computer's sound: NAME` is that of another.
const COMPUTER_SOUND: &str = "Computer's sound";

/// The default output's first. None without a sound server.
pub fn inputs() -> Vec<(String, Output)> {
    let title = |name: Option<String>| {
        name.map_or(COMPUTER_SOUND.to_owned(), |name| format!("{COMPUTER_SOUND}: {name}"))
    };
    system::outputs().into_iter().map(|(name, output)| (title(name), output)).collect()
}

/// Starts listening, and goes on until the result is dropped. The error is for the user.
pub fn open(output: &Output, wiring: Wiring) -> Result<Box<dyn Any>, String> {
    if wiring.connections.monitor {
        return Err("with Monitor on, it would hear itself".to_owned());
    }
    system::record(output, wiring)
}
