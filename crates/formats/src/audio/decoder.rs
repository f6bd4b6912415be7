//! Steps to sound. A packet that cannot be decoded becomes a loss of its length.

use super::block::frames_in;
use super::cause::{Cause, NO_AUDIO};
use super::codec::Codec;
use super::step::{DecodeStep, DecodeSteps, Loss};
use crate::shield::shielded;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC};
use symphonia::core::packet::Packet;

pub(super) enum DecoderOutput {
    Sound,
    Loss(Loss),
    End { broke_off: bool },
}

pub(super) struct Decoder {
    steps: Box<dyn DecodeSteps>,
    parameters: AudioCodecParameters,
    /// None while the stream is of a kind that cannot be decoded.
    codec: Option<Codec>,
    /// That of the latest piece.
    pub sample_rate_hz: u32,
    /// How much of the stream's start is still to be dropped.
    delay_frames: usize,
    /// The length of the latest sound packet, or 0 before the first.
    packet_frames: u64,
    /// How much too short the latest packet was, unless it proves to be the last.
    shortfall_frames: u64,
    postponed: Option<DecodeStep>,
}

impl Decoder {
    pub fn new(mut steps: Box<dyn DecodeSteps>) -> Result<Self, Cause> {
        let DecodeStep::Start { parameters, delay_frames } = steps.next()? else {
            return Err(NO_AUDIO.into());
        };
        Ok(Self {
            steps,
            codec: Some(Codec::new(&parameters)?),
            sample_rate_hz: parameters.sample_rate.unwrap_or(0),
            parameters: *parameters,
            delay_frames,
            packet_frames: 0,
            shortfall_frames: 0,
            postponed: None,
        })
    }

    pub fn is_chained(&self) -> bool {
        self.steps.is_chained()
    }

    /// If the piece is sound, `block` holds it.
    pub fn next(&mut self, block: &mut Vec<Vec<f32>>) -> Result<DecoderOutput, Cause> {
        loop {
            match self.postponed.take().map_or_else(|| self.steps.next(), Ok)? {
                DecodeStep::Start { parameters, delay_frames } => {
                    self.codec = Codec::new(&parameters).ok();
                    self.sample_rate_hz = parameters.sample_rate.unwrap_or(self.sample_rate_hz);
                    (self.parameters, self.delay_frames, self.packet_frames) = (*parameters, delay_frames, 0);
                }
                step @ DecodeStep::Packet { .. } if self.shortfall_frames > 0 => {
                    self.postponed = Some(step);
                    return Ok(DecoderOutput::Loss(Loss::exactly(std::mem::take(
                        &mut self.shortfall_frames,
                    ))));
                }
                DecodeStep::Packet { packet, frames, padding_frames } => {
                    if !self.decode(&packet, block) {
                        // A container may round its times, so the packet before is the better guide.
                        let lost = if self.packet_frames > 0 { self.packet_frames } else { frames };
                        return Ok(self.lose(Loss::exactly(lost)));
                    }
                    self.measure(frames_in(block) as u64, frames);
                    self.trim(block, padding_frames);
                    return Ok(DecoderOutput::Sound);
                }
                DecodeStep::Loss(loss) => return Ok(self.lose(loss)),
                DecodeStep::End { broke_off } => return Ok(DecoderOutput::End { broke_off }),
            }
        }
    }

    /// Returns whether the packet was sound.
    fn decode(&mut self, packet: &Packet, block: &mut Vec<Vec<f32>>) -> bool {
        let Some(codec) = &mut self.codec else { return false };
        let is_alac = self.parameters.codec == CODEC_ID_ALAC;
        // ALAC has no checksum, and its decoder makes something of nearly any bytes.
        if is_alac && packet.data.iter().all(|&byte| byte == 0) {
            return false;
        }
        match shielded(|| codec.decode(packet, block)) {
            Some(Some(_)) if is_alac && frames_in(block) == 0 => false,
            Some(Some(sample_rate_hz)) => {
                self.sample_rate_hz = sample_rate_hz;
                true
            }
            outcome => {
                // AAC's decoder would hold all later packets to the channels that it saw in this one.
                if outcome.is_none() || self.parameters.codec == CODEC_ID_AAC {
                    self.codec = Codec::new(&self.parameters).ok();
                }
                false
            }
        }
    }

    /// A packet of ALAC states its own length, which damage can shorten.
    fn measure(&mut self, decoded_frames: u64, stated_frames: u64) {
        if self.parameters.codec == CODEC_ID_ALAC {
            self.packet_frames = self.packet_frames.max(decoded_frames);
            self.shortfall_frames = stated_frames.min(self.packet_frames).saturating_sub(decoded_frames);
        } else {
            self.packet_frames = decoded_frames;
        }
    }

    fn trim(&mut self, block: &mut [Vec<f32>], padding_frames: usize) {
        let end = frames_in(block).saturating_sub(padding_frames);
        let start = self.delay_frames.min(end);
        self.delay_frames -= start;
        for channel in block {
            channel.truncate(end);
            channel.drain(..start);
        }
    }

    fn lose(&mut self, loss: Loss) -> DecoderOutput {
        let of_delay = loss.frames.min(self.delay_frames as u64);
        self.delay_frames -= of_delay as usize;
        DecoderOutput::Loss(Loss { frames: loss.frames - of_delay, ..loss })
    }
}
