//! Input from a sound card, through ALSA, Core Audio or WASAPI.

use crate::callback::Callback;
use crate::connections::{Connections, SYSTEM_DEFAULT, pick};
use crate::midi_ports::MidiQueues;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};
use rhythmoscope_app::{Feed, Speaker};
use std::any::Any;

/// The callback is asked to come this often, so that MIDI and OSC are prompt.
const CALLBACK_RATE_HZ: u32 = 200;
const CHUNK_FRAMES: usize = 512;

fn inputs() -> Vec<(String, Device)> {
    let mut inputs: Vec<(String, Device)> = Vec::new();
    for device in cpal::default_host().input_devices().into_iter().flatten() {
        let Ok(description) = device.description() else { continue };
        let mut name = description.name().to_owned();
        // ALSA offers one card in several ways, under one name.
        if let (true, Ok(id)) = (inputs.iter().any(|(taken, _)| *taken == name), device.id()) {
            name = format!("{name} ({})", id.id());
        }
        inputs.push((name, device));
    }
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
pub fn open(
    name: &str,
    connections: &Connections,
    midi: MidiQueues,
    make_callback: impl FnOnce(u32) -> Result<Callback, String>,
) -> Result<Box<dyn Any>, String> {
    let device = if name == SYSTEM_DEFAULT {
        cpal::default_host().default_input_device()
    } else {
        pick(inputs(), name)
    };
    let device = device.ok_or("it is not connected")?;
    let device = if has_known_format(&device) { device } else { converting_twin(&device).unwrap_or(device) };
    let supported = device.default_input_config().map_err(|error| error.to_string())?;
    let mut config = supported.config();
    if let SupportedBufferSize::Range { min, max } = *supported.buffer_size() {
        config.buffer_size =
            BufferSize::Fixed((config.sample_rate / CALLBACK_RATE_HZ).next_power_of_two().min(max).max(min));
    }
    if connections.input_channel >= config.channels {
        let ranges = device.supported_input_configs().into_iter().flatten();
        let wider = ranges
            .map(|range| range.channels())
            .filter(|&channels| channels > connections.input_channel)
            .min();
        config.channels = wider.unwrap_or(config.channels);
    }
    if connections.input_channel > config.channels {
        return Err(format!("it has no channel {}", connections.input_channel));
    }

    let (speaker, monitor) =
        connections.monitor.then(|| Speaker::open(config.sample_rate)).transpose()?.unzip();
    let first_channel = usize::from(connections.input_channel.max(1) - 1);
    let input = Input { callback: make_callback(config.sample_rate)?, midi, monitor, first_channel };
    let stream = match supported.sample_format() {
        SampleFormat::I16 => input.start::<i16>(&device, config),
        SampleFormat::I24 => input.start::<cpal::I24>(&device, config),
        SampleFormat::I32 => input.start::<i32>(&device, config),
        _ => input.start::<f32>(&device, config),
    };
    Ok(Box::new((stream.map_err(|error| error.to_string())?, speaker)))
}

struct Input {
    callback: Callback,
    midi: MidiQueues,
    monitor: Option<Feed>,
    first_channel: usize,
}

impl Input {
    fn start<T: SizedSample>(
        mut self,
        device: &Device,
        config: StreamConfig,
    ) -> Result<cpal::Stream, cpal::Error>
    where
        f32: FromSample<T>,
    {
        let channels = usize::from(config.channels);
        let picked = [self.first_channel, (self.first_channel + 1).min(channels - 1)];
        let mut planes = [[0.0; CHUNK_FRAMES]; 2];
        let listen = move |samples: &[T], _: &_| {
            for chunk in samples.chunks(CHUNK_FRAMES * channels) {
                for (plane, channel) in planes.iter_mut().zip(picked) {
                    plane
                        .iter_mut()
                        .zip(chunk.chunks_exact(channels))
                        .for_each(|(out, frame)| *out = frame[channel].to_sample());
                }
                let [left, right] = planes.each_ref().map(|plane| &plane[..chunk.len() / channels]);
                self.callback.process([left, right], &mut self.midi);
                self.monitor.iter_mut().for_each(|monitor| monitor.push(left, right));
            }
        };
        // A failed device stops calling, which the supervisor notices whatever the cause.
        let stream = device.build_input_stream(config, listen, |_| {}, None)?;
        stream.play().map(|()| stream)
    }
}
