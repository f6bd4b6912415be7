//! The output stream of PulseAudio or PipeWire, which needs no library.

use super::queue::Drain;
use crate::sound_server::connect_to_sound_server;
use futures_executor::block_on;
use pulseaudio::AsPlaybackSource;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{ChannelMap, PlaybackStreamParams, SampleFormat, SampleSpec};

const FRAME_BYTES: usize = size_of::<[f32; 2]>();
/// How much the server holds. The picture leads the sound by this.
const BUFFER_S: f64 = 0.05;

pub fn play(sample_rate_hz: u32, mut drain: Drain) -> Result<Box<dyn Send>, String> {
    let target_length = (BUFFER_S * f64::from(sample_rate_hz)) as u32 * FRAME_BYTES as u32;
    let parameters = PlaybackStreamParams {
        sample_spec: SampleSpec { format: SampleFormat::Float32Le, channels: 2, sample_rate: sample_rate_hz },
        channel_map: ChannelMap::stereo(),
        buffer_attr: BufferAttr { target_length, ..BufferAttr::default() },
        flags: StreamFlags { adjust_latency: true, ..StreamFlags::default() },
        ..PlaybackStreamParams::default()
    };
    let fill = move |bytes: &mut [u8]| {
        for (out, frame) in bytes.as_chunks_mut::<FRAME_BYTES>().0.iter_mut().zip(drain.frames()) {
            out.copy_from_slice(frame.map(f32::to_le_bytes).as_flattened());
        }
        bytes.len()
    };
    let client = connect_to_sound_server()?;
    let stream = block_on(client.create_playback_stream(parameters, fill.as_playback_source()));
    Ok(Box::new((stream.map_err(|error| error.to_string())?, client)))
}
