//! Taps mixed with their input, as a WAV file.

use crate::audio::{AudioFile, read_at};
use crate::{FileError, replace_file};
use hound::{SampleFormat, WavSpec, WavWriter};
use rhythmoscope::{OnsetList, Stroke};
use std::f64::consts::TAU;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

/// The input's share of full scale. The taps have the rest, so that the sum does not clip.
const INPUT_GAIN: f32 = 0.6;
const TAP: Ping = Ping { pitch_hz: 2000.0, decay_s: 0.008, gain: 1.0 - INPUT_GAIN };
/// An onset that has no sound of its own: far below the tap, so that both are heard at once.
const ONSET: Ping = Ping { pitch_hz: 330.0, decay_s: 0.02, gain: INPUT_GAIN };
/// A ping has fallen by 60 dB after this many decay times.
const PING_DECAYS: f64 = 7.0;
const ONSET_SAMPLE_RATE_HZ: u32 = 44_100;
/// A WAV file counts its bytes in 32 bits, those of its header too.
const MOST_SAMPLES: u64 = (u32::MAX as u64 - 128) / 2;
/// The last chunk of each click file, by which it is told from a recording. Players pass over it.
const OWN_CHUNK: &[u8] = b"rhsc\x14\0\0\0Rhythmoscope clicks\0";

/// Writes an audio file with a click at each tap, at its own sample rate and with its own channels.
pub fn write_with_audio(path: &Path, mut audio: AudioFile, taps_s: &[f64]) -> Result<(), FileError> {
    let sample_rate_hz = audio.sample_rate_hz();
    let mut block = audio.next_block()?.map_or_else(|| vec![Vec::new()], <[_]>::to_vec);
    write_marked(path, |out| {
        let mut mix = Mix::new(out, block.len(), sample_rate_hz, taps_s)?;
        loop {
            block.iter_mut().flatten().for_each(|sample| *sample *= INPUT_GAIN);
            mix.write(&block)?;
            match audio.next_block().map_err(io::Error::other)? {
                Some(next) => next.clone_into(&mut block),
                None => return mix.finish(),
            }
        }
    })
}

/// Writes a low note for each onset, as loud as its accent, and a click at each tap.
///
/// The file begins at time 0, or at the first onset if that is earlier.
pub fn write_with_onsets(path: &Path, onsets: &OnsetList, taps_s: &[f64]) -> Result<(), FileError> {
    let start_s = onsets.strokes().first().map_or(0.0, |first| first.time_s.min(0.0));
    let strokes: Vec<Stroke> =
        onsets.strokes().iter().map(|stroke| Stroke { time_s: stroke.time_s - start_s, ..*stroke }).collect();
    let taps_s: Vec<f64> = taps_s.iter().map(|tap_s| tap_s - start_s).collect();
    let seconds = strokes.last().map_or(0, |last| (last.time_s + 0.5).ceil() as u64);
    write_marked(path, |out| {
        check_length(seconds.saturating_mul(ONSET_SAMPLE_RATE_HZ.into()))?;
        let mut mix = Mix::new(out, 1, ONSET_SAMPLE_RATE_HZ, &taps_s)?;
        for _ in 0..seconds {
            let mut second = vec![0.0; ONSET_SAMPLE_RATE_HZ as usize];
            ONSET.add(&strokes, mix.frames, ONSET_SAMPLE_RATE_HZ, &mut second);
            mix.write(&[second])?;
        }
        mix.finish()
    })
}

/// Whether a file was written here.
pub(crate) fn is_click_file(path: &Path) -> bool {
    let length = OWN_CHUNK.len() as u64;
    let end = |mut file: File| {
        let offset = file.metadata()?.len().saturating_sub(length);
        read_at(&mut file, offset, length)
    };
    File::open(path).and_then(end).is_ok_and(|end| end == OWN_CHUNK)
}

/// Adds our chunk to the WAV file that `write` makes.
fn write_marked(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), FileError> {
    replace_file(path, |out| {
        write(out)?;
        out.seek(SeekFrom::End(0))?;
        out.write_all(OWN_CHUNK)?;
        // The outermost chunk's length follows its name, and counts neither.
        let length = out.stream_position()?.saturating_sub(8) as u32;
        out.seek(SeekFrom::Start(4))?;
        out.write_all(&length.to_le_bytes())
    })
}

fn check_length(samples: u64) -> io::Result<()> {
    if samples > MOST_SAMPLES {
        return Err(io::Error::other("the sound would not fit the 4 GB of a WAV file"));
    }
    Ok(())
}

/// A decaying sine.
struct Ping {
    pitch_hz: f64,
    decay_s: f64,
    gain: f32,
}

impl Ping {
    /// Adds a ping for each stroke to the block that begins at `first_frame`.
    fn add(&self, strokes: &[Stroke], first_frame: u64, sample_rate_hz: u32, block: &mut [f32]) {
        let rate_hz = f64::from(sample_rate_hz);
        let (from_s, length_s) = (first_frame as f64 / rate_hz, PING_DECAYS * self.decay_s);
        let to_s = from_s + block.len() as f64 / rate_hz;
        let sounding = &strokes[strokes.partition_point(|stroke| stroke.time_s + length_s < from_s)..];
        for stroke in sounding.iter().take_while(|stroke| stroke.time_s < to_s) {
            let index_at = |time_s: f64| ((time_s - from_s) * rate_hz).ceil() as usize;
            let heard = block.iter_mut().enumerate().take(index_at(stroke.time_s + length_s));
            for (index, sample) in heard.skip(index_at(stroke.time_s)) {
                let age_s = from_s + index as f64 / rate_hz - stroke.time_s;
                let value = (TAU * self.pitch_hz * age_s).sin() * (-age_s / self.decay_s).exp();
                *sample += self.gain * stroke.accent * value as f32;
            }
        }
    }
}

/// Adds the taps to every channel of what it is given, and writes 16-bit samples.
struct Mix<W: Write + Seek> {
    writer: WavWriter<W>,
    taps: OnsetList,
    /// How many have been written.
    frames: u64,
}

impl<W: Write + Seek> Mix<W> {
    fn new(out: W, channels: usize, sample_rate_hz: u32, taps_s: &[f64]) -> io::Result<Self> {
        let spec = WavSpec {
            channels: channels as u16,
            sample_rate: sample_rate_hz,
            bits_per_sample: 16,
            sample_format: SampleFormat::Int,
        };
        let writer = WavWriter::new(out, spec).map_err(io::Error::other)?;
        Ok(Self { writer, taps: OnsetList::from_times(taps_s.iter().copied()), frames: 0 })
    }

    fn write(&mut self, block: &[Vec<f32>]) -> io::Result<()> {
        let WavSpec { channels, sample_rate, .. } = self.writer.spec();
        let mut clicks = vec![0.0; block.first().map_or(0, Vec::len)];
        TAP.add(self.taps.strokes(), self.frames, sample_rate, &mut clicks);
        self.frames += clicks.len() as u64;
        check_length(self.frames * u64::from(channels))?;
        for (index, click) in clicks.into_iter().enumerate() {
            for channel in block {
                let sample = (channel[index] + click) * f32::from(i16::MAX);
                self.writer.write_sample(sample.round() as i16).map_err(io::Error::other)?;
            }
        }
        Ok(())
    }

    fn finish(self) -> io::Result<()> {
        self.writer.finalize().map_err(io::Error::other)
    }
}
