//! Records a sink's monitor from PulseAudio, or from PipeWire, which answers as PulseAudio too.
//!
//! cpal's own backend limits the server's buffer to one block, and so loses sound whenever a block is
//! fetched late.

use crate::input::{CALLBACK_RATE_HZ, Wiring};
use futures_executor::block_on;
use pulseaudio::Client;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{RecordStreamParams, SampleFormat, SampleSpec, SinkInfo};
use std::any::Any;

const CLIENT_NAME: &std::ffi::CStr = c"Rhythmoscope";

pub type Output = SinkInfo;

/// The default output comes first, without a name.
pub fn outputs() -> Vec<(Option<String>, Output)> {
    let Ok(client) = Client::from_env(CLIENT_NAME) else { return Vec::new() };
    let sinks = block_on(client.list_sinks()).unwrap_or_default();
    let default_name = block_on(client.server_info()).ok().and_then(|server| server.default_sink_name);
    let default = sinks.iter().find(|sink| Some(&sink.name) == default_name.as_ref()).cloned();
    let named = |sink: SinkInfo| {
        (Some(sink.description.as_ref().unwrap_or(&sink.name).to_string_lossy().into_owned()), sink)
    };
    default.map(|sink| (None, sink)).into_iter().chain(sinks.into_iter().map(named)).collect()
}

pub fn record(sink: &Output, wiring: Wiring) -> Result<Box<dyn Any>, String> {
    let SampleSpec { channels, sample_rate, .. } = sink.sample_spec;
    let fragment_size = sample_rate / CALLBACK_RATE_HZ * u32::from(channels) * size_of::<f32>() as u32;
    let parameters = RecordStreamParams {
        sample_spec: SampleSpec { format: SampleFormat::Float32Le, channels, sample_rate },
        channel_map: sink.channel_map,
        source_index: Some(sink.monitor_source_index.ok_or("it cannot be recorded")?),
        buffer_attr: BufferAttr { fragment_size, ..BufferAttr::default() },
        flags: StreamFlags { adjust_latency: true, ..StreamFlags::default() },
        ..RecordStreamParams::default()
    };
    let (mut input, _) = wiring.connect(sample_rate, channels.into())?;
    let listen = move |bytes: &[u8]| input.listen(bytes.as_chunks().0, f32::from_le_bytes);
    let client = Client::from_env(CLIENT_NAME).map_err(|error| error.to_string())?;
    let stream = block_on(client.create_record_stream(parameters, listen));
    Ok(Box::new((stream.map_err(|error| error.to_string())?, client)))
}
