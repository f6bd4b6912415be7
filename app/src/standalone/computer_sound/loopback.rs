//! Windows and macOS record an output when it is opened as an input.

use crate::device;
use crate::input::Wiring;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use std::any::Any;

pub type Output = cpal::Device;

/// The default output comes first, without a name.
pub fn outputs() -> Vec<(Option<String>, Output)> {
    let host = cpal::default_host();
    let named = |output: Output| Some((Some(output.description().ok()?.name().to_owned()), output));
    (host.default_output_device().map(|output| (None, output)).into_iter())
        .chain(host.output_devices().into_iter().flatten().filter_map(named))
        // On macOS an interface with inputs would record those.
        .filter(|(_, output)| cfg!(windows) || !output.supports_input())
        .collect()
}

pub fn record(output: &Output, wiring: Wiring) -> Result<Box<dyn Any>, String> {
    let supported = output.default_output_config().map_err(|error| error.to_string())?;
    let silence = cfg!(windows).then(|| keep_awake(output, supported.config()));
    Ok(Box::new((device::record(output, &supported, wiring)?, silence)))
}

/// Windows delivers nothing while nothing plays, and the engine must hear that silence. So this plays some.
fn keep_awake(output: &Output, config: cpal::StreamConfig) -> Option<cpal::Stream> {
    let silence = |samples: &mut [f32], _: &_| samples.fill(0.0);
    let stream = output.build_output_stream(config, silence, |_| {}, None).ok()?;
    stream.play().ok().map(|()| stream)
}
