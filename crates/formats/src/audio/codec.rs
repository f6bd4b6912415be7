//! One face for Symphonia's decoders and those of MP3 and Opus.

use super::block::deinterleave;
use super::bytes::field;
use super::cause::Cause;
use nanomp3_core::{DecodeError, MAX_SAMPLES_PER_FRAME};
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

/// RFC 7845 §5.1: Opus is timed at this rate, whatever the encoder was given.
const OPUS_RATE_HZ: u32 = 48_000;
/// RFC 6716 §3.2.5: 120 ms.
const LONGEST_OPUS_PACKET_FRAMES: usize = 5760;

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Mp3 { decoder: Box<nanomp3_core::Decoder>, interleaved: Vec<f32> },
    Opus { decoder: MultistreamDecoder, channels: usize, interleaved: Vec<f32> },
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self, Cause> {
        if parameters.codec == CODEC_ID_OPUS {
            let table = parameters.extra_data.as_deref().and_then(opus_channels);
            let table = table.ok_or("its Opus header is damaged")?;
            let channels = usize::from(table.channels);
            let decoder = MultistreamDecoder::new(OPUS_RATE_HZ as i32, table)?;
            let interleaved = vec![0.0; LONGEST_OPUS_PACKET_FRAMES * channels];
            return Ok(Self::Opus { decoder, channels, interleaved });
        }
        if parameters.codec == CODEC_ID_MP3 {
            return Ok(Self::Mp3 { decoder: Box::default(), interleaved: vec![0.0; MAX_SAMPLES_PER_FRAME] });
        }
        // Only Vorbis is left to trim itself.
        let options = AudioDecoderOptions::default().gapless(parameters.codec == CODEC_ID_VORBIS);
        match symphonia::default::get_codecs().make_audio_decoder(parameters, &options) {
            Ok(decoder) => Ok(Self::Symphonia(decoder)),
            Err(_) if parameters.codec == CODEC_ID_AAC => {
                Err("of AAC only mono and stereo AAC-LC can be decoded; convert it to FLAC".into())
            }
            Err(_) if parameters.codec == CODEC_ID_VORBIS => Err("its Vorbis header is damaged".into()),
            Err(_) => Err("its codec cannot be decoded; convert it to FLAC".into()),
        }
    }

    /// Replaces `block` with a packet's samples and returns their rate, unless it is damaged.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<Vec<f32>>) -> Option<u32> {
        match self {
            Self::Symphonia(decoder) => {
                let decoded = decoder.decode(packet).ok()?;
                decoded.copy_to_vecs_planar(block);
                Some(decoded.spec().rate())
            }
            Self::Mp3 { decoder, interleaved } => {
                let frame = match decoder.decode(&packet.data, interleaved).1 {
                    // After a cut, a frame or two point back at bytes that are not there.
                    Err(DecodeError::ReservoirUnavailable(frame)) => {
                        interleaved.fill(0.0);
                        frame
                    }
                    outcome => outcome.ok()?,
                };
                let channels = usize::from(frame.channels.num());
                let frames = if frame.sample_rate < 32_000 { 576 } else { 1152 };
                block.resize(channels, Vec::new());
                deinterleave(&interleaved[..frames * channels], block, |sample| sample);
                Some(frame.sample_rate)
            }
            Self::Opus { decoder, channels, interleaved } => {
                let frames = decoder.decode(&packet.data, LONGEST_OPUS_PACKET_FRAMES, interleaved).ok()?;
                block.resize(*channels, Vec::new());
                deinterleave(&interleaved[..frames * *channels], block, |sample| sample);
                Some(OPUS_RATE_HZ)
            }
        }
    }
}

/// The delay that an Opus header states (RFC 7845 §5.1).
pub(super) fn opus_delay(parameters: &AudioCodecParameters) -> Option<u32> {
    let header = parameters.extra_data.as_deref().filter(|_| parameters.codec == CODEC_ID_OPUS)?;
    // MP4 has version 0 of the header, in which numbers are big-endian.
    let from_bytes = if *header.get(8)? == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
    Some(from_bytes(field(header, 10)?).into())
}

/// RFC 7845 §5.1.1.
fn opus_channels(header: &[u8]) -> Option<ChannelMappingTable> {
    match (*header.get(9)?, *header.get(18)?) {
        (channels @ 1..=2, 0) => {
            let mapping = (0..channels).collect();
            Some(ChannelMappingTable { channels, stream_count: 1, coupled_count: channels - 1, mapping })
        }
        (channels @ 1.., family) => ChannelMappingTable::parse(family, channels, &header[19..]),
        _ => None,
    }
}
