//! The output stream of ALSA, Core Audio or WASAPI.

use super::Drain;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, StreamConfig};
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub fn play(sample_rate_hz: u32, mut drain: Drain) -> Result<Box<dyn Send>, String> {
    let device = cpal::default_host().default_output_device().ok_or("there is no output device")?;
    let config = StreamConfig { channels: 2, sample_rate: sample_rate_hz, buffer_size: BufferSize::Default };
    let for_errors = Arc::clone(&drain.signals);
    let fill = move |samples: &mut [f32], _: &_| {
        samples.as_chunks_mut().0.iter_mut().zip(drain.frames()).for_each(|(out, frame)| *out = frame);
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
