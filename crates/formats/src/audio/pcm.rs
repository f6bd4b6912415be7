//! Interleaved samples that need no decoder.

use super::block::deinterleave;
use super::cause::{Cause, NO_AUDIO, check_limits, wrong_length};
use super::sample_format::{SampleFormat, SampleType};
use super::stream::{Preamble, SampleStream, StreamHeader};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

/// Large enough to make system calls rare, and small enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 64 << 10;

/// Where a file has its samples.
#[derive(Default)]
pub(super) struct SampleBytes {
    pub offset: u64,
    /// How many there are, and how many the header states.
    pub found: u64,
    pub stated: Option<u64>,
}

/// All that is needed to read them.
pub(super) struct SampleLayout {
    format: SampleFormat,
    offset: u64,
    frames: u64,
    warning: Option<String>,
    is_cut_short: bool,
}

impl SampleLayout {
    pub fn new(
        format: SampleFormat,
        SampleBytes { offset, found, stated }: SampleBytes,
    ) -> Result<Self, Cause> {
        check_limits(format.sample_rate_hz, format.channels)?;
        let frames_of = |bytes: u64| bytes / format.frame_bytes() as u64;
        let frames = frames_of(found);
        let warning = match stated.map(frames_of) {
            _ if frames == 0 => return Err(NO_AUDIO.into()),
            None | Some(0) => Some("its header states no length; it was read to its end".to_owned()),
            Some(stated) => (stated != frames).then(|| wrong_length(stated, frames, format.sample_rate_hz)),
        };
        // A chunk of odd length ends with a byte of padding.
        let padded_bytes = (frames * format.frame_bytes() as u64).next_multiple_of(2);
        let is_cut_short = match stated.map(frames_of) {
            None | Some(0) => found > padded_bytes,
            Some(stated) => frames < stated,
        };
        Ok(Self { format, offset, frames, warning, is_cut_short })
    }
}

struct PcmStream {
    file: File,
    layout: SampleLayout,
    frames_left: u64,
    bytes: Vec<u8>,
}

pub(super) fn open(
    mut file: File,
    layout: SampleLayout,
) -> Result<(StreamHeader, Box<dyn SampleStream>), Cause> {
    let (sample_rate_hz, frames) = (layout.format.sample_rate_hz, Some(layout.frames));
    file.seek(SeekFrom::Start(layout.offset))?;
    let pcm = PcmStream { file, frames_left: layout.frames, layout, bytes: vec![0; BLOCK_BYTES] };
    Ok((StreamHeader { sample_rate_hz, frames, preamble: Preamble::None }, Box::new(pcm)))
}

impl SampleStream for PcmStream {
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
            SampleType::U8 => convert(bytes, order, block, |[a]| scaled([0, 0, 0, a ^ 0x80])),
            SampleType::I8 => convert(bytes, order, block, |[a]| scaled([0, 0, 0, a])),
            SampleType::I16 => convert(bytes, order, block, |a| f32::from(i16::from_le_bytes(a)) / 32_768.0),
            SampleType::I24 => convert(bytes, order, block, |[a, b, c]| scaled([0, a, b, c])),
            SampleType::I32 => convert(bytes, order, block, scaled),
            SampleType::F32 => convert(bytes, order, block, f32::from_le_bytes),
            SampleType::F64 => convert(bytes, order, block, |a| f64::from_le_bytes(a) as f32),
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
