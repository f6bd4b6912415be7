//! The two rings: sound one way, forecasts the other.

use crate::queue::ring;
use rhythmoscope::recognition::Forecast;
use ringbuf::traits::Split;
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// 5 ms at 48 kHz.
pub(super) const CHUNK_FRAMES: usize = 256;
/// A recogniser that is held up for longer starts afresh.
const SOUND_S: usize = 4;
/// Twice what that much sound gives.
const FORECASTS: usize = 32;

/// A stretch of sound without a jump.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Take {
    pub number: u64,
    /// On the engine's clock.
    pub start_s: f64,
}

#[derive(Clone, Copy)]
pub(super) struct SoundChunk {
    pub take: Take,
    /// The frames of that take before it.
    pub first_frame: u64,
    pub channels: [[f32; CHUNK_FRAMES]; 2],
}

impl SoundChunk {
    pub fn first_of(take: Take) -> Self {
        Self { take, first_frame: 0, channels: [[0.0; CHUNK_FRAMES]; 2] }
    }
}

/// The audio thread's ends.
pub(super) struct TapEnds {
    pub sound: HeapProd<SoundChunk>,
    /// Each on the engine's clock.
    pub forecasts: HeapCons<(Take, Forecast)>,
}

/// The recogniser's ends.
pub(super) struct RecogniserEnds {
    pub sample_rate_hz: u32,
    pub sound: HeapCons<SoundChunk>,
    pub forecasts: HeapProd<(Take, Forecast)>,
}

pub(super) fn open(sample_rate_hz: u32) -> (TapEnds, RecogniserEnds) {
    let chunks = SOUND_S * sample_rate_hz as usize / CHUNK_FRAMES;
    let sound = ring(chunks, SoundChunk::first_of(Take::default()));
    let forecasts = HeapRb::new(FORECASTS).split();
    (
        TapEnds { sound: sound.0, forecasts: forecasts.1 },
        RecogniserEnds { sample_rate_hz, sound: sound.1, forecasts: forecasts.0 },
    )
}
