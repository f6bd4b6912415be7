//! Brings the later parts of a stream to the rate and the channels that it began with.

use super::block::{append, frames_in};
use super::cause::{Cause, check_limits};
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler};

/// About the length of a packet.
const CHUNK_FRAMES: usize = 1024;

pub(super) struct Conformer {
    sample_rate_hz: u32,
    channels: usize,
    /// There while the stream has another rate.
    converter: Option<AlignedResampler>,
}

impl Conformer {
    pub fn new(sample_rate_hz: u32, channels: usize) -> Self {
        Self { sample_rate_hz, channels, converter: None }
    }

    pub fn silence(&self, frames: usize) -> Vec<Vec<f32>> {
        vec![vec![0.0; frames]; self.channels]
    }

    /// Converts a block of the given rate. Some of it may come out only with the next.
    pub fn apply(&mut self, block: &mut Vec<Vec<f32>>, sample_rate_hz: u32) -> Result<(), Cause> {
        if block.len() != self.channels {
            *block = remixed(block, self.channels);
        }
        let mut earlier = None;
        if sample_rate_hz != self.converter.as_ref().map_or(self.sample_rate_hz, |it| it.from_hz) {
            earlier = Some(self.finish()?);
            if sample_rate_hz != self.sample_rate_hz {
                check_limits(sample_rate_hz, self.channels)?;
                self.converter =
                    Some(AlignedResampler::new(sample_rate_hz, self.sample_rate_hz, self.channels)?);
            }
        }
        if let Some(converter) = &mut self.converter {
            *block = converter.push(block)?;
        }
        if let Some(mut earlier) = earlier {
            append(&mut earlier, block);
            *block = earlier;
        }
        Ok(())
    }

    /// What has not come out yet.
    pub fn finish(&mut self) -> Result<Vec<Vec<f32>>, Cause> {
        self.converter.take().map_or_else(|| Ok(self.silence(0)), AlignedResampler::finish)
    }
}

/// Too few channels are repeated. Too many are dealt out in turn, and averaged where they meet.
fn remixed(block: &[Vec<f32>], channels: usize) -> Vec<Vec<f32>> {
    let mix = |channel: usize| {
        let sources = || block.iter().skip(channel % block.len().max(1)).step_by(channels);
        let gain = 1.0 / sources().count() as f32;
        (0..frames_in(block)).map(|frame| gain * sources().map(|it| it[frame]).sum::<f32>()).collect()
    };
    (0..channels).map(mix).collect()
}

/// A resampler without delay, whose output lasts as long as its input.
struct AlignedResampler {
    from_hz: u32,
    resampler: Fft<f32>,
    waiting: Vec<Vec<f32>>,
    /// How much of the resampler's delay is still to be dropped.
    delay_frames: usize,
    frames_taken: usize,
    frames_given: usize,
}

impl AlignedResampler {
    fn new(from_hz: u32, to_hz: u32, channels: usize) -> Result<Self, Cause> {
        let resampler = Fft::new(from_hz as usize, to_hz as usize, CHUNK_FRAMES, channels, FixedSync::Both)?;
        let (delay_frames, waiting) = (resampler.output_delay(), vec![Vec::new(); channels]);
        Ok(Self { from_hz, resampler, waiting, delay_frames, frames_taken: 0, frames_given: 0 })
    }

    fn push(&mut self, block: &[Vec<f32>]) -> Result<Vec<Vec<f32>>, Cause> {
        append(&mut self.waiting, block);
        self.frames_taken += frames_in(block);
        let channels = self.waiting.len();
        let (needed, made) = (self.resampler.input_frames_next(), self.resampler.output_frames_next());
        let (mut converted, mut chunk) = (vec![Vec::new(); channels], vec![vec![0.0; made]; channels]);
        while frames_in(&self.waiting) >= needed {
            let input = SequentialSliceOfVecs::new(&self.waiting, channels, needed)?;
            let mut output = SequentialSliceOfVecs::new_mut(&mut chunk, channels, made)?;
            self.resampler.process_into_buffer(&input, &mut output, None)?;
            self.waiting.iter_mut().for_each(|channel| drop(channel.drain(..needed)));
            let early = self.delay_frames.min(made);
            self.delay_frames -= early;
            append(&mut converted, &chunk.iter().map(|channel| &channel[early..]).collect::<Vec<_>>());
        }
        self.frames_given += frames_in(&converted);
        Ok(converted)
    }

    fn finish(mut self) -> Result<Vec<Vec<f32>>, Cause> {
        let whole = (self.frames_taken as f64 * self.resampler.resample_ratio()).round() as usize;
        let owed = whole.saturating_sub(self.frames_given);
        // One chunk for what is waiting, and one for the delay.
        let silence = vec![vec![0.0; 2 * self.resampler.input_frames_next()]; self.waiting.len()];
        let mut rest = self.push(&silence)?;
        rest.iter_mut().for_each(|channel| channel.resize(owed, 0.0));
        Ok(rest)
    }
}
