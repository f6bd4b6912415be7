//! The output stream.

use super::Signals;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, StreamConfig};
use ringbuf::HeapCons;
use ringbuf::traits::Consumer;
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub fn play(
    sample_rate_hz: u32,
    mut queue: HeapCons<[f32; 2]>,
    signals: Arc<Signals>,
) -> Result<Box<dyn Send>, String> {
    let device = cpal::default_host().default_output_device().ok_or("there is no output device")?;
    let config = StreamConfig { channels: 2, sample_rate: sample_rate_hz, buffer_size: BufferSize::Default };
    let for_errors = Arc::clone(&signals);
    let fill = move |samples: &mut [f32], _: &_| {
        // Some errors pass.
        signals.has_failed.store(false, Ordering::Relaxed);
        if signals.is_stale.load(Ordering::Acquire) {
            queue.clear();
            signals.is_stale.store(false, Ordering::Release);
        }
        let (frames, _) = samples.as_chunks_mut();
        let filled = queue.pop_slice(frames);
        frames[filled..].fill([0.0; 2]);
    };
    let on_error = move |error: cpal::Error| {
        if matches!(
            error.kind(),
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated | ErrorKind::BackendError
        ) {
            for_errors.has_failed.store(true, Ordering::Relaxed);
        }
    };
    let stream = device
        .build_output_stream(config, fill, on_error, None)
        .and_then(|stream| stream.play().map(|()| stream));
    Ok(Box::new(stream.map_err(|_| format!("no output device can play stereo at {sample_rate_hz} Hz"))?))
}
