//! What every kind of file is taken apart into, for the decoder.

use super::cause::Cause;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

pub(super) enum DecodeStep {
    /// The packets that follow need a fresh decoder, whose first `delay_frames` are not music.
    Start {
        parameters: Box<AudioCodecParameters>,
        delay_frames: usize,
    },
    /// `frames` is its length by the container, and its last `padding_frames` are not music.
    Packet {
        packet: Packet,
        frames: u64,
        padding_frames: usize,
    },
    Loss(Loss),
    /// `broke_off` tells that the packets ended in the middle of one, or at damage.
    End {
        broke_off: bool,
    },
}

impl DecodeStep {
    pub fn start(parameters: &AudioCodecParameters, delay_frames: usize) -> Self {
        Self::Start { parameters: Box::new(parameters.clone()), delay_frames }
    }
}

/// A damaged place, and how much audio is missing there.
#[derive(Clone, Copy)]
pub(super) struct Loss {
    pub frames: u64,
    /// Whether the file does not tell that length exactly.
    pub is_estimate: bool,
}

impl Loss {
    pub const OF_UNKNOWN_LENGTH: Self = Self { frames: 0, is_estimate: true };

    pub fn exactly(frames: u64) -> Self {
        Self { frames, is_estimate: false }
    }
}

/// The steps of one audio track. The first is a start.
pub(super) trait DecodeSteps: Send {
    /// Only a failing disk is an error.
    fn next(&mut self) -> Result<DecodeStep, Cause>;

    /// Whether another stream has followed the first, whose length is the only one stated.
    fn is_chained(&self) -> bool {
        false
    }
}
