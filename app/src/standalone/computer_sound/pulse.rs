//! Records a sink's monitor from PulseAudio, or from PipeWire, which answers as PulseAudio too.
//!
//! cpal's own backend limits the server's buffer to one block, and so loses sound whenever a block is
//! fetched late.

use crate::input::{CALLBACK_RATE_HZ, OpenInput, Wiring};
use futures_executor::block_on;
use pulseaudio::Client;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{RecordStreamParams, SampleFormat, SampleSpec};
use rhythmoscope_app::connect_to_sound_server;
use std::ffi::CString;

pub use pulseaudio::protocol::SinkInfo as OutputDevice;

fn default_name(client: &Client) -> Option<CString> {
    block_on(client.server_info()).ok()?.default_sink_name
}

/// The default output comes first, without a name.
pub fn outputs() -> Vec<(Option<String>, OutputDevice)> {
    let Ok(client) = connect_to_sound_server() else { return Vec::new() };
    let sinks = block_on(client.list_sinks()).unwrap_or_default();
    let default_name = default_name(&client);
    let default = sinks.iter().find(|sink| Some(&sink.name) == default_name.as_ref()).cloned();
    let named = |sink: OutputDevice| {
        (Some(sink.description.as_ref().unwrap_or(&sink.name).to_string_lossy().into_owned()), sink)
    };
    default.map(|sink| (None, sink)).into_iter().chain(sinks.into_iter().map(named)).collect()
}

pub fn record(sink: &OutputDevice, is_default: bool, wiring: Wiring) -> Result<OpenInput, String> {
    let SampleSpec { channels, sample_rate, .. } = sink.sample_spec;
    let fragment_size = sample_rate / CALLBACK_RATE_HZ * u32::from(channels) * size_of::<f32>() as u32;
    let parameters = RecordStreamParams {
        sample_spec: SampleSpec { format: SampleFormat::Float32Le, channels, sample_rate },
        channel_map: sink.channel_map,
        source_index: Some(sink.monitor_source_index.ok_or("it cannot be recorded")?),
        buffer_attr: BufferAttr { fragment_size, ..BufferAttr::default() },
        // When the sink goes, the server would move the stream to a microphone.
        flags: StreamFlags { adjust_latency: true, no_move: true, ..StreamFlags::default() },
        ..RecordStreamParams::default()
    };
    let (mut input, _) = wiring.connect(sample_rate, channels.into())?;
    let listen = move |bytes: &[u8]| input.listen(bytes.as_chunks().0, f32::from_le_bytes);
    let client = connect_to_sound_server()?;
    let stream =
        block_on(client.create_record_stream(parameters, listen)).map_err(|error| error.to_string())?;
    let name = sink.name.clone();
    Ok(OpenInput::new((stream, client.clone()))
        .until(move || is_default && default_name(&client).is_some_and(|now| now != name)))
}
