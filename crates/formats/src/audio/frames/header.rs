//! The header that each frame of an MP3 or ADTS stream has.

use symphonia::core::audio::layouts::{CHANNEL_LAYOUT_MONO, CHANNEL_LAYOUT_STEREO};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};

/// Enough for the fields of either kind.
pub(super) const HEADER_BYTES: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::audio) enum Framing {
    Mp3,
    Adts,
}

/// What a decoder is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SignalSpec {
    sample_rate_hz: u32,
    channels: u8,
}

#[derive(Clone, Copy)]
pub(super) struct FrameHeader {
    pub signal: SignalSpec,
    /// The length of the whole frame.
    pub bytes: u64,
    /// How many of those the decoder must not get.
    pub framing_bytes: usize,
    /// Those of its first 32 bits that stay the same from frame to frame.
    pub fixed_bits: u32,
    /// For each channel.
    pub samples: u64,
}

impl Framing {
    pub(super) fn parse(self, bytes: [u8; HEADER_BYTES]) -> Option<FrameHeader> {
        match self {
            Self::Mp3 => mp3(bytes),
            Self::Adts => adts(bytes),
        }
    }

    pub(super) fn parameters(self, signal: SignalSpec) -> AudioCodecParameters {
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(if self == Self::Mp3 { CODEC_ID_MP3 } else { CODEC_ID_AAC });
        parameters.with_sample_rate(signal.sample_rate_hz);
        parameters.channels = match signal.channels {
            1 => Some(CHANNEL_LAYOUT_MONO),
            2 => Some(CHANNEL_LAYOUT_STEREO),
            _ => None,
        };
        parameters
    }
}

/// ISO 11172-3 §2.4.2.3 and ISO 13818-3, layer III.
fn mp3([sync, kind, rates, mode, ..]: [u8; HEADER_BYTES]) -> Option<FrameHeader> {
    const MPEG_1_KBPS: [u64; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
    const MPEG_2_KBPS: [u64; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
    let (rate_divisor, samples, bit_rates_kbps) = match (sync, kind & 0xfe) {
        (0xff, 0xfa) => (1, 1152, MPEG_1_KBPS),
        (0xff, 0xf2) => (2, 576, MPEG_2_KBPS),
        (0xff, 0xe2) => (4, 576, MPEG_2_KBPS),
        _ => return None,
    };
    let bit_rate_kbps = bit_rates_kbps.get(usize::from(rates >> 4).checked_sub(1)?)?;
    let sample_rate_hz: u32 = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? / rate_divisor;
    let (padding_bytes, is_mono) = (u64::from(rates >> 1 & 1), mode >> 6 == 3);
    let bytes = samples / 8 * 1000 * bit_rate_kbps / u64::from(sample_rate_hz) + padding_bytes;
    let signal = SignalSpec { sample_rate_hz, channels: if is_mono { 1 } else { 2 } };
    let fixed_bits = u32::from_be_bytes([sync, kind, rates & 0x0d, mode & 0xcf]);
    Some(FrameHeader { signal, bytes, fixed_bits, framing_bytes: 0, samples })
}

/// ISO 14496-3 §1.A.2.2, with one block to a frame.
fn adts(header: [u8; HEADER_BYTES]) -> Option<FrameHeader> {
    const RATES_HZ: [u32; 13] =
        [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350];
    let all = header.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
    let bits = |first: usize, count: usize| all >> (8 * HEADER_BYTES - first - count) & ((1 << count) - 1);
    let (has_checksum, bytes) = (bits(15, 1) == 0, bits(30, 13));
    let framing_bytes = HEADER_BYTES + if has_checksum { 2 } else { 0 };
    let (sync, layer, further_blocks) = (bits(0, 12), bits(13, 2), bits(54, 2));
    if sync != 0xfff || layer != 0 || further_blocks != 0 || bytes < framing_bytes as u64 {
        return None;
    }
    let signal =
        SignalSpec { sample_rate_hz: *RATES_HZ.get(bits(18, 4) as usize)?, channels: bits(23, 3) as u8 };
    Some(FrameHeader { signal, bytes, framing_bytes, fixed_bits: bits(0, 28) as u32, samples: 1024 })
}
