//! Interleaved samples that need no decoder.

use super::{Cause, Header, NO_AUDIO, Preamble, Stream, check_limits, wrong_length};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

/// Large enough to make system calls rare, and small enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
pub(super) enum Sample {
    U8,
    I8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl Sample {
    /// The signed integer of so many bytes.
    pub fn integer(bytes: u64) -> Option<Self> {
        [Self::I8, Self::I16, Self::I24, Self::I32].into_iter().find(|sample| sample.bytes() as u64 == bytes)
    }

    fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

pub(super) struct SampleFormat {
    pub sample: Sample,
    pub big_endian: bool,
    pub channels: usize,
    pub sample_rate_hz: u32,
}

impl SampleFormat {
    fn frame_bytes(&self) -> usize {
        self.sample.bytes() * self.channels
    }
}

/// Where a file's samples are.
pub(super) struct Layout {
    format: SampleFormat,
    offset: u64,
    frames: u64,
    warning: Option<String>,
    is_cut_short: bool,
}

impl Layout {
    /// Takes the samples' offset, how many bytes of them there are, and how many the header states.
    pub fn new(
        format: SampleFormat,
        (offset, bytes, stated): (u64, u64, Option<u64>),
    ) -> Result<Self, Cause> {
        check_limits(format.sample_rate_hz, format.channels)?;
        let frames_of = |bytes: u64| bytes / format.frame_bytes() as u64;
        let frames = frames_of(bytes);
        let warning = match stated.map(frames_of) {
            _ if frames == 0 => return Err(NO_AUDIO.into()),
            None | Some(0) => Some("its header states no length; it was read to its end".to_owned()),
            Some(stated) => (stated != frames).then(|| wrong_length(stated, frames, format.sample_rate_hz)),
        };
        // A chunk of odd length ends with a byte of padding.
        let padded_bytes = (frames * format.frame_bytes() as u64).next_multiple_of(2);
        let is_cut_short = match stated.map(frames_of) {
            None | Some(0) => bytes > padded_bytes,
            Some(stated) => frames < stated,
        };
        Ok(Self { format, offset, frames, warning, is_cut_short })
    }
}

struct Pcm {
    file: File,
    layout: Layout,
    frames_left: u64,
    bytes: Vec<u8>,
}

pub(super) fn open(mut file: File, layout: Layout) -> Result<(Header, Box<dyn Stream>), Cause> {
    let (sample_rate_hz, frames) = (layout.format.sample_rate_hz, Some(layout.frames));
    file.seek(SeekFrom::Start(layout.offset))?;
    let pcm = Pcm { file, frames_left: layout.frames, layout, bytes: vec![0; BLOCK_BYTES] };
    Ok((Header { sample_rate_hz, frames, preamble: Preamble::None }, Box::new(pcm)))
}

impl Stream for Pcm {
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool, Cause> {
        let format = &self.layout.format;
        let frames = self.frames_left.min((BLOCK_BYTES / format.frame_bytes()) as u64);
        let bytes = &mut self.bytes[..frames as usize * format.frame_bytes()];
        self.file.read_exact(bytes)?;
        self.frames_left -= frames;

        block.resize(format.channels, Vec::new());
        let order = format.big_endian;
        let scaled = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match format.sample {
            Sample::U8 => convert(bytes, order, block, |[a]| scaled([0, 0, 0, a ^ 0x80])),
            Sample::I8 => convert(bytes, order, block, |[a]| scaled([0, 0, 0, a])),
            Sample::I16 => convert(bytes, order, block, |a| f32::from(i16::from_le_bytes(a)) / 32_768.0),
            Sample::I24 => convert(bytes, order, block, |[a, b, c]| scaled([0, a, b, c])),
            Sample::I32 => convert(bytes, order, block, scaled),
            Sample::F32 => convert(bytes, order, block, f32::from_le_bytes),
            Sample::F64 => convert(bytes, order, block, |a| f64::from_le_bytes(a) as f32),
        }
        Ok(frames > 0)
    }

    fn warnings(&self) -> Vec<String> {
        self.layout.warning.iter().cloned().collect()
    }

    fn is_cut_short(&self) -> bool {
        self.layout.is_cut_short
    }
}

fn convert<const N: usize>(
    bytes: &mut [u8],
    big_endian: bool,
    block: &mut [Vec<f32>],
    from_little_endian: impl Fn([u8; N]) -> f32,
) {
    let (samples, _) = bytes.as_chunks_mut::<N>();
    if big_endian {
        samples.iter_mut().for_each(|sample| sample.reverse());
    }
    deinterleave(samples, block, from_little_endian);
}

/// Deals `samples` out to the channels of `block`.
pub(super) fn deinterleave<T: Copy>(samples: &[T], block: &mut [Vec<f32>], value: impl Fn(T) -> f32) {
    let channels = block.len();
    block.iter_mut().for_each(|channel| channel.resize(samples.len() / channels, 0.0));
    // With the count of channels known, the compiler uses vector instructions.
    match block {
        [mono] => mono.iter_mut().zip(samples).for_each(|(out, sample)| *out = value(*sample)),
        [left, right] => {
            for ((left, right), frame) in left.iter_mut().zip(right).zip(samples.as_chunks::<2>().0) {
                (*left, *right) = (value(frame[0]), value(frame[1]));
            }
        }
        _ => {
            for (index, channel) in block.iter_mut().enumerate() {
                let frames = samples.chunks_exact(channels);
                channel.iter_mut().zip(frames).for_each(|(out, frame)| *out = value(frame[index]));
            }
        }
    }
}
