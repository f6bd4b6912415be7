//! The one synthesiser of test music: a kit, a bass and a pad, a tempo map and a song form.
//!
//! A [`Song`] is arranged into a [`Score`], which holds the true beats and section starts that
//! tests compare against, and renders to the same sound at any sample rate.

mod score;
mod song;
mod voice;

pub use score::{Note, Score, TrueBeat};
pub use song::{Part, Song};
pub use voice::Voice;

use std::path::Path;

/// White noise with peaks at `peak`.
pub fn noise(samples: usize, peak: f32, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..samples).map(|_| peak * (2.0 * random.f32() - 1.0)).collect()
}

/// Writes equally long channels as a 16-bit WAV file.
pub fn write_wav(path: &Path, channels: &[&[f32]], sample_rate_hz: u32) -> Result<(), hound::Error> {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: sample_rate_hz,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(path, spec)?;
    for index in 0..channels.first().map_or(0, |channel| channel.len()) {
        for channel in channels {
            writer.write_sample((channel[index] * f32::from(i16::MAX)).round() as i16)?;
        }
    }
    writer.finalize()
}
