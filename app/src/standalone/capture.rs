//! An input stream of ALSA, Core Audio or WASAPI.

use crate::input::{CALLBACK_RATE_HZ, InterleavedInput, OpenInput, Wiring};
use crate::watchdog::LifeSigns;
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, Device, FromSample, SampleFormat, SizedSample};
use cpal::{StreamConfig, SupportedBufferSize, SupportedStreamConfig};
use std::sync::Arc;

/// In the format that the device is set to, since macOS would switch the hardware to any other.
pub fn record(
    device: &Device,
    supported: &SupportedStreamConfig,
    wiring: Wiring,
) -> Result<OpenInput, String> {
    let mut config = supported.config();
    if let SupportedBufferSize::Range { min, max } = *supported.buffer_size() {
        config.buffer_size =
            BufferSize::Fixed((config.sample_rate / CALLBACK_RATE_HZ).next_power_of_two().min(max).max(min));
    }
    let first_channel = wiring.connections.input_channel;
    if first_channel >= config.channels {
        let ranges = device.supported_input_configs().into_iter().flatten();
        let wider = ranges.map(|range| range.channels()).filter(|&channels| channels > first_channel).min();
        config.channels = wider.unwrap_or(config.channels);
    }
    let signs = Arc::clone(&wiring.signs);
    let (input, speaker) = wiring.connect(config.sample_rate, config.channels)?;
    let stream = match supported.sample_format() {
        SampleFormat::I16 => start::<i16>(device, config, input, signs),
        SampleFormat::I24 => start::<cpal::I24>(device, config, input, signs),
        SampleFormat::I32 => start::<i32>(device, config, input, signs),
        _ => start::<f32>(device, config, input, signs),
    };
    Ok(OpenInput::new((stream.map_err(|error| error.to_string())?, speaker)))
}

fn start<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut input: InterleavedInput,
    signs: Arc<LifeSigns>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let listen = move |samples: &[T], _: &_| input.listen(samples, T::to_sample::<f32>);
    let stream =
        device.build_input_stream(config, listen, move |error| signs.note_error(error.kind()), None)?;
    stream.play().map(|()| stream)
}
