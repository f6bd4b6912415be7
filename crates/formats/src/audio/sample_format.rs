//! How WAV, AIFF and CAF describe their samples. Each reader gives `None` for those that need a decoder.

use super::bytes::{field, number};
use super::cause::{Cause, DAMAGED};

#[derive(Clone, Copy)]
pub(super) enum SampleType {
    U8,
    I8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl SampleType {
    /// The signed integer of so many bytes.
    fn integer(bytes: u64) -> Option<Self> {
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
    pub sample: SampleType,
    pub big_endian: bool,
    pub channels: usize,
    pub sample_rate_hz: u32,
}

impl SampleFormat {
    pub fn frame_bytes(&self) -> usize {
        self.sample.bytes() * self.channels
    }
}

/// Microsoft's WAVEFORMATEX and WAVEFORMATEXTENSIBLE.
pub(super) fn wav_format(bytes: &[u8], big_endian: bool) -> Result<Option<SampleFormat>, Cause> {
    const INTEGER: u64 = 1;
    const FLOAT: u64 = 3;
    const EXTENSIBLE: u64 = 0xfffe;
    let short = |offset| number(bytes, offset, 2, big_endian).ok_or(DAMAGED);
    let long = |offset| number(bytes, offset, 4, big_endian).ok_or(DAMAGED);
    let (channels, frame_bytes, bits) = (short(2)?, short(12)?, short(14)?);
    let code = if short(0)? == EXTENSIBLE { long(24)? } else { short(0)? };
    // Samples may lie in wider slots than their bits need, 24 in 32 for one.
    let slot_bytes = frame_bytes.checked_div(channels).filter(|slot| (bits.div_ceil(8)..=8).contains(slot));
    let sample = match (code, slot_bytes.unwrap_or(bits.div_ceil(8))) {
        (INTEGER, 1) => SampleType::U8,
        (INTEGER, width) => SampleType::integer(width).ok_or(DAMAGED)?,
        (FLOAT, 4) => SampleType::F32,
        (FLOAT, 8) => SampleType::F64,
        _ => return Ok(None),
    };
    let (channels, sample_rate_hz) = (channels as usize, long(4)? as u32);
    Ok(Some(SampleFormat { sample, big_endian, channels, sample_rate_hz }))
}

/// The common chunk of AIFF 1.3 and AIFF-C.
pub(super) fn aiff_format(bytes: &[u8]) -> Result<Option<SampleFormat>, Cause> {
    let short = |offset| field(bytes, offset).map(u16::from_be_bytes).ok_or(DAMAGED);
    // The rate is an 80-bit float: a biased exponent, and a mantissa with 63 bits of fraction.
    let mantissa = field(bytes, 10).map(u64::from_be_bytes).ok_or(DAMAGED)?;
    let sample_rate_hz = (mantissa as f64 * 2f64.powi(i32::from(short(8)?) - 16383 - 63)).round() as u32;
    let compression = field(bytes, 18).unwrap_or(*b"NONE");
    let sample = match &compression {
        b"NONE" | b"twos" | b"sowt" | b"in24" | b"in32" => {
            SampleType::integer(short(6)?.div_ceil(8).into()).ok_or(DAMAGED)?
        }
        b"raw " => SampleType::U8,
        b"fl32" | b"FL32" => SampleType::F32,
        b"fl64" | b"FL64" => SampleType::F64,
        _ => return Ok(None),
    };
    let (big_endian, channels) = (&compression != b"sowt", short(0)?.into());
    Ok(Some(SampleFormat { sample, big_endian, channels, sample_rate_hz }))
}

/// Core Audio Format's audio description.
pub(super) fn caf_format(bytes: &[u8]) -> Result<Option<SampleFormat>, Cause> {
    const IS_FLOAT: u32 = 1;
    const IS_LITTLE_ENDIAN: u32 = 2;
    let number = |offset| field(bytes, offset).map(u32::from_be_bytes).ok_or(DAMAGED);
    let (flags, frame_bytes, channels) = (number(12)?, number(16)?, number(24)?);
    if &bytes[8..12] != b"lpcm" {
        return Ok(None);
    }
    let sample = match (flags & IS_FLOAT, frame_bytes / channels.max(1)) {
        (IS_FLOAT, 4) => SampleType::F32,
        (IS_FLOAT, 8) => SampleType::F64,
        (_, width) => SampleType::integer(width.into()).ok_or(DAMAGED)?,
    };
    let sample_rate_hz = field(bytes, 0).map(f64::from_be_bytes).ok_or(DAMAGED)?.round() as u32;
    let big_endian = flags & IS_LITTLE_ENDIAN == 0;
    Ok(Some(SampleFormat { sample, big_endian, channels: channels as usize, sample_rate_hz }))
}
