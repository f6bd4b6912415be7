//! Input from a sound card, through ALSA, Core Audio or WASAPI.

use crate::computer_sound;
use crate::connections::{SYSTEM_DEFAULT, pick};
use crate::input::{CALLBACK_RATE_HZ, Input, OpenInput, Wiring};
use crate::watchdog::LifeSigns;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, FromSample, SampleFormat, SizedSample};
use cpal::{StreamConfig, SupportedBufferSize, SupportedStreamConfig};
use std::sync::Arc;

enum Source {
    Card(Device),
    Computer(Box<computer_sound::PlayingOutput>),
}

fn inputs() -> Vec<(String, Source)> {
    let mut inputs: Vec<(String, Source)> = Vec::new();
    for device in cpal::default_host().input_devices().into_iter().flatten() {
        let Ok(description) = device.description() else { continue };
        let mut name = description.name().to_owned();
        // ALSA offers one card in several ways, under one name.
        if let (true, Ok(id)) = (inputs.iter().any(|(taken, _)| *taken == name), device.id()) {
            name = format!("{name} ({})", id.id());
        }
        inputs.push((name, Source::Card(device)));
    }
    inputs.extend(computer_sound::inputs().into_iter().map(|(name, it)| (name, Source::Computer(it.into()))));
    inputs
}

pub fn input_names() -> Vec<String> {
    inputs().into_iter().map(|(name, _)| name).collect()
}

fn has_known_format(device: &Device) -> bool {
    use SampleFormat::{F32, I16, I24, I32};
    device.default_input_config().is_ok_and(|config| matches!(config.sample_format(), I16 | I24 | I32 | F32))
}

/// The same card through ALSA's `plughw`, which converts the formats that cpal lacks. Some DJ mixers
/// capture only in one of those, `S24_3LE`.
fn converting_twin(device: &Device) -> Option<Device> {
    let card = |device: &Device| Some(device.description().ok()?.name().to_owned());
    let id = |device: &Device| device.id().map(|id| id.id().to_owned()).unwrap_or_default();
    let address = |device: &Device| id(device).split_once(':').map(|(_, address)| address.to_owned());
    (cpal::default_host().input_devices().ok()?)
        .filter(|twin| id(twin).starts_with("plughw") && card(twin) == card(device))
        // Two mixers of one make differ only in their address.
        .min_by_key(|twin| address(twin) != address(device))
}

/// Starts listening, and goes on until the result is dropped. The error is for the user.
pub fn open(name: &str, wiring: Wiring) -> Result<OpenInput, String> {
    let source = match name {
        SYSTEM_DEFAULT => cpal::default_host().default_input_device().map(Source::Card),
        name => pick(inputs(), name),
    };
    match source.ok_or("it is not connected")? {
        Source::Computer(output) => computer_sound::open(&output, wiring),
        Source::Card(card) => {
            let card = if has_known_format(&card) { card } else { converting_twin(&card).unwrap_or(card) };
            record(&card, &card.default_input_config().map_err(|error| error.to_string())?, wiring)
        }
    }
}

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
    mut input: Input,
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
