//! The audio thread's side of recognition.

use super::link::{CHUNK_FRAMES, SoundChunk, Take, TapEnds};
use rhythmoscope::recognition::Follower;
use ringbuf::HeapCons;
use ringbuf::traits::{Consumer, Producer};

/// Hands the sound to the recogniser, if there is one. Never allocates, frees, locks or waits.
pub(crate) struct SoundTap {
    /// Brings the rings, once, when there are first tracks to listen for.
    delivery: HeapCons<TapEnds>,
    ends: Option<TapEnds>,
    chunk: SoundChunk,
    /// The frames that the chunk holds so far.
    filled: usize,
}

impl SoundTap {
    pub(super) fn new(delivery: HeapCons<TapEnds>) -> Self {
        Self { delivery, ends: None, chunk: SoundChunk::first_of(Take::default()), filled: 0 }
    }

    /// The sound jumps, at this time on the engine's clock.
    pub fn begin_take(&mut self, start_s: f64) {
        self.chunk = SoundChunk::first_of(Take { number: self.chunk.take.number + 1, start_s });
        self.filled = 0;
    }

    /// Sends a block, and gives `follower` what has come back. Sound that finds no room is lost.
    pub fn exchange(&mut self, channels: [&[f32]; 2], follower: &mut Follower) {
        let (Self { delivery, ends, chunk, filled }, length) =
            (self, channels[0].len().min(channels[1].len()));
        if ends.is_none() {
            *ends = delivery.try_pop();
        }
        let Some(TapEnds { sound, forecasts }) = ends else { return chunk.first_frame += length as u64 };
        for (_, forecast) in forecasts.pop_iter().filter(|(take, _)| *take == chunk.take) {
            follower.expect(forecast);
        }
        let mut start = 0;
        while start < length {
            let count = (length - start).min(CHUNK_FRAMES - *filled);
            for (held, channel) in chunk.channels.iter_mut().zip(channels) {
                held[*filled..][..count].copy_from_slice(&channel[start..][..count]);
            }
            (start, *filled) = (start + count, (*filled + count) % CHUNK_FRAMES);
            if *filled == 0 {
                let _ = sound.try_push(*chunk);
                chunk.first_frame += CHUNK_FRAMES as u64;
            }
        }
    }
}
