//! The output stream of ALSA, Core Audio or WASAPI.

use super::queue::Drain;
use super::rate::RateConverter;
use cpal::ErrorKind;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};

/// Takes the device as it is set. Asked for another format, macOS would switch the hardware to it,
/// under whatever else is playing.
pub fn play(sample_rate_hz: u32, mut drain: Drain) -> Result<Box<dyn Send>, String> {
    let cannot_open = |error: cpal::Error| format!("the output device cannot be opened ({error})");
    let device = cpal::default_host().default_output_device().ok_or("there is no output device")?;
    let config = device.default_output_config().map_err(cannot_open)?.config();
    let mut converter = RateConverter::new(sample_rate_hz, config.sample_rate)?;
    let resign = drain.resignation();
    let on_error = move |error: cpal::Error| {
        if ends_the_stream(error.kind()) {
            resign();
        }
    };
    let fill = move |samples: &mut [f32], _: &_| {
        let mut source = drain.frames();
        for channels in samples.chunks_mut(config.channels.into()) {
            spread(converter.next_frame(&mut source).unwrap_or_default(), channels);
        }
    };
    let stream = device.build_output_stream(config, fill, on_error, None).map_err(cannot_open)?;
    stream.play().map_err(cannot_open)?;
    Ok(Box::new(stream))
}

/// When the default output changes, Windows invalidates the stream but plays on through the old one.
/// macOS moves the stream itself.
fn ends_the_stream(error: ErrorKind) -> bool {
    matches!(error, ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated | ErrorKind::BackendError)
}

/// Lays a stereo frame on a device's channels.
fn spread([left, right]: [f32; 2], channels: &mut [f32]) {
    match channels {
        [] => {}
        [only] => *only = (left + right) / 2.0,
        [first, second, others @ ..] => {
            (*first, *second) = (left, right);
            others.fill(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stereo_goes_to_the_first_two_channels_or_is_mixed_for_one() {
        let (mut mono, mut interface) = ([9.0], [9.0; 4]);
        spread([0.5, 0.25], &mut mono);
        spread([0.5, 0.25], &mut interface);
        assert_eq!((mono, interface), ([0.375], [0.5, 0.25, 0.0, 0.0]));
    }

    #[test]
    fn a_new_default_output_ends_a_stream_unless_the_system_has_moved_it() {
        assert!(ends_the_stream(ErrorKind::StreamInvalidated));
        assert!(!ends_the_stream(ErrorKind::DeviceChanged) && !ends_the_stream(ErrorKind::Xrun));
    }
}
