//! What can be wrong with an audio file, in words for the user.

use rhythmoscope::{Engine, UnsupportedSampleRate};

/// Seventh-order ambisonics has 64 channels, and Dolby Atmos masters up to 128.
const MOST_CHANNELS: usize = 256;

pub(super) const NOT_AUDIO: &str = "not an audio file in a known format";
pub(super) const NO_AUDIO: &str = "it holds no audio";
pub(super) const DAMAGED: &str = "its header is damaged or cut short";

/// Why a file cannot be read, in words for the user.
pub(crate) type Cause = Box<dyn std::error::Error>;

pub(super) fn check_limits(sample_rate_hz: u32, channels: usize) -> Result<(), Cause> {
    if !(1..=MOST_CHANNELS).contains(&channels) {
        return Err(format!("it has {channels} channels, and must have from 1 to {MOST_CHANNELS}").into());
    }
    if !Engine::SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
        return Err(UnsupportedSampleRate(sample_rate_hz).into());
    }
    Ok(())
}

/// The warning for a file that is not as long as its header says.
pub(super) fn wrong_length(stated: u64, found: u64, sample_rate_hz: u32) -> String {
    let [stated_s, found_s] = [stated, found].map(|frames| frames as f64 / f64::from(sample_rate_hz));
    let fault = if found < stated { "the file is cut short" } else { "its header is wrong" };
    format!("{fault}: it holds {found_s:.2} s of audio and states {stated_s:.2} s")
}
