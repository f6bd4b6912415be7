//! Windows and macOS record an output when it is opened as an input.

use crate::capture;
use crate::input::{OpenInput, Wiring};
use crate::watchdog::LifeSigns;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use std::sync::Arc;

pub use cpal::Device as OutputDevice;

/// The default output comes first, without a name.
pub fn outputs() -> Vec<(Option<String>, OutputDevice)> {
    let host = cpal::default_host();
    let named = |output: OutputDevice| Some((Some(output.description().ok()?.name().to_owned()), output));
    (host.default_output_device().map(|output| (None, output)).into_iter())
        .chain(host.output_devices().into_iter().flatten().filter_map(named))
        .collect()
}

pub fn record(output: &OutputDevice, is_default: bool, wiring: Wiring) -> Result<OpenInput, String> {
    check_can_be_tapped(std::env::consts::OS, output.supports_input())?;
    let supported = output.default_output_config().map_err(|error| error.to_string())?;
    let silence = keep_awake(output, supported.config(), &wiring.signs).map_err(|error| error.to_string())?;
    let (recording, id) = (capture::record(output, &supported, wiring)?, output.id().ok());
    let default_id = || cpal::default_host().default_output_device()?.id().ok();
    Ok(OpenInput::new((recording, silence)).until(move || is_default && default_id() != id))
}

/// Such an output stays on the list, so that whoever asks for it learns why, and hears no other in its place.
fn check_can_be_tapped(system: &str, has_inputs: bool) -> Result<(), &'static str> {
    if system == "macos" && has_inputs {
        return Err(
            "macOS would record this interface's inputs instead. Choose it as an input, and its loopback channels",
        );
    }
    Ok(())
}

/// Neither system delivers anything while nothing plays, and the engine must hear that silence. So this
/// plays some, and its calls show that the device is still there.
fn keep_awake(
    output: &OutputDevice,
    config: cpal::StreamConfig,
    signs: &Arc<LifeSigns>,
) -> Result<cpal::Stream, cpal::Error> {
    let signs = Arc::clone(signs);
    let silence = move |samples: &mut [f32], _: &_| {
        samples.fill(0.0);
        signs.note_call();
    };
    let stream = output.build_output_stream(config, silence, |_| {}, None)?;
    stream.play().map(|()| stream)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_macos_cannot_tap_an_interface_that_has_inputs() {
        assert!(check_can_be_tapped("macos", true).is_err_and(|cause| cause.contains("inputs instead")));
        assert_eq!([check_can_be_tapped("macos", false), check_can_be_tapped("windows", true)], [Ok(()); 2]);
    }
}
