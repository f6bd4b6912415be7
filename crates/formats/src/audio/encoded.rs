//! Samples that come from a decoder, with the music's first at time 0 and damage kept in time.

use super::block::{append, frames_in};
use super::bounds::MusicBounds;
use super::cause::{Cause, NO_AUDIO, NOT_AUDIO, check_limits, wrong_length};
use super::conform::Conformer;
use super::damage::Damage;
use super::decoder::{Decoder, DecoderOutput};
use super::packets::LENGTH_TOLERANCE_S;
use super::step::Loss;
use super::stream::{SampleStream, StreamHeader};
use super::tags::Tags;
use super::trim::Trim;
use super::{demux, sniff};
use crate::shield::shielded;
use std::path::Path;

/// Bytes that only look like audio give errors at once.
const MOST_DAMAGED_AT_START: usize = 32;
/// A longer gap is taken for a wrong timestamp.
const LONGEST_LOSS_S: f64 = 3600.0;
const SILENT_BLOCK_FRAMES: u64 = 4096;
const TOO_DAMAGED: &str = "it is too damaged to decode";

struct EncodedStream {
    decoder: Decoder,
    conformer: Conformer,
    sample_rate_hz: u32,
    bounds: MusicBounds,
    trim: Trim,
    /// Where in the music the decoder's next piece begins.
    time_s: f64,
    /// How much of a loss is still to be filled, at the decoder's rate.
    silent_frames: u64,
    /// The block that was decoded to learn the rate and the channels.
    first_block: Option<Vec<Vec<f32>>>,
    /// Once the packets have ended, whether they broke off.
    end: Option<bool>,
    damage: Damage,
}

/// Opens the format that begins at `start`, with the bytes `head`.
pub(super) fn open(
    path: &Path,
    start: u64,
    head: &[u8],
    tags: &mut Tags,
) -> Result<(StreamHeader, Box<dyn SampleStream>), Cause> {
    let is_known = sniff::is_video_head(head) || sniff::is_audio_head(head);
    refusing_panics(|| {
        let (steps, stated_bounds) = demux::open(path, start, is_known, tags)?;
        let mut decoder =
            Decoder::new(steps).map_err(|cause| if is_known { cause } else { NOT_AUDIO.into() })?;
        let mut block = Vec::new();
        let losses = decode_first(&mut decoder, is_known, &mut block)?;
        let sample_rate_hz = decoder.sample_rate_hz;
        check_limits(sample_rate_hz, block.len())?;

        let bounds = MusicBounds::of(&stated_bounds, sample_rate_hz);
        let header = StreamHeader {
            sample_rate_hz,
            frames: bounds.stated.or(stated_bounds.track.num_frames),
            preamble: bounds.preamble,
        };
        let mut stream = EncodedStream {
            decoder,
            conformer: Conformer::new(sample_rate_hz, block.len()),
            sample_rate_hz,
            trim: Trim::new(bounds.delay, bounds.stated),
            time_s: -f64::from(bounds.delay) / f64::from(sample_rate_hz),
            bounds,
            silent_frames: 0,
            first_block: Some(block),
            end: None,
            damage: Damage::default(),
        };
        losses.into_iter().for_each(|loss| stream.fill(loss));
        Ok((header, Box::new(stream) as Box<dyn SampleStream>))
    })
}

/// Decodes the first sound packet, and returns what was lost before it.
fn decode_first(
    decoder: &mut Decoder,
    is_known: bool,
    block: &mut Vec<Vec<f32>>,
) -> Result<Vec<Loss>, Cause> {
    let mut losses = Vec::new();
    while is_known || losses.len() < MOST_DAMAGED_AT_START {
        match decoder.next(block)? {
            DecoderOutput::Sound => return Ok(losses),
            DecoderOutput::Loss(loss) => losses.push(loss),
            DecoderOutput::End { .. } if losses.is_empty() => return Err(NO_AUDIO.into()),
            DecoderOutput::End { .. } => break,
        }
    }
    Err(if is_known { TOO_DAMAGED } else { NOT_AUDIO }.into())
}

fn refusing_panics<T>(work: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    shielded(work).unwrap_or_else(|| Err(TOO_DAMAGED.into()))
}

impl SampleStream for EncodedStream {
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool, Cause> {
        while self.end.is_none() {
            refusing_panics(|| self.decode(block))?;
            self.trim.apply(block);
            if frames_in(block) > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn warnings(&self) -> Vec<String> {
        let length = self.end.and_then(|broke_off| self.length_warning(broke_off));
        self.damage.warning().into_iter().chain(length).collect()
    }

    fn is_cut_short(&self) -> bool {
        self.end.is_some_and(|broke_off| broke_off || self.lacks_stated_frames())
    }
}

impl EncodedStream {
    fn decode(&mut self, block: &mut Vec<Vec<f32>>) -> Result<(), Cause> {
        while self.silent_frames == 0 {
            let piece = match self.first_block.take() {
                Some(first) => {
                    *block = first;
                    DecoderOutput::Sound
                }
                None => self.decoder.next(block)?,
            };
            match piece {
                DecoderOutput::Sound => {
                    self.time_s += frames_in(block) as f64 / f64::from(self.decoder.sample_rate_hz);
                    return self.conformer.apply(block, self.decoder.sample_rate_hz);
                }
                DecoderOutput::Loss(loss) => self.fill(loss),
                DecoderOutput::End { broke_off } => {
                    self.end = Some(broke_off);
                    *block = self.conformer.finish()?;
                    append(block, &self.conformer.silence(self.bounds.closing as usize));
                    return Ok(());
                }
            }
        }
        let frames = self.silent_frames.min(SILENT_BLOCK_FRAMES);
        self.silent_frames -= frames;
        *block = self.conformer.silence(frames as usize);
        self.conformer.apply(block, self.decoder.sample_rate_hz)
    }

    /// Puts silence in the place of a loss.
    fn fill(&mut self, loss: Loss) {
        let rate_hz = f64::from(self.decoder.sample_rate_hz);
        let loss = if loss.frames as f64 > LONGEST_LOSS_S * rate_hz { Loss::OF_UNKNOWN_LENGTH } else { loss };
        let start_s = self.time_s;
        self.time_s += loss.frames as f64 / rate_hz;
        self.silent_frames += loss.frames;
        self.damage.add(start_s..self.time_s, loss.is_estimate);
    }

    fn length_warning(&self, broke_off: bool) -> Option<String> {
        let found = self.trim.position.max(0);
        match self.stated_frames() {
            Some(stated) if self.trim.overran || self.lacks_stated_frames() => {
                Some(wrong_length(stated, found as u64, self.sample_rate_hz))
            }
            _ => broke_off.then(|| format!("the file is cut short at {:.2} s", self.seconds(found))),
        }
    }

    /// A chain states only the length of its first link.
    fn stated_frames(&self) -> Option<u64> {
        self.bounds.stated.filter(|_| !self.decoder.is_chained())
    }

    fn lacks_stated_frames(&self) -> bool {
        let found = self.trim.position.max(0);
        self.stated_frames().is_some_and(|stated| self.seconds(stated as i64 - found) > LENGTH_TOLERANCE_S)
    }

    fn seconds(&self, frames: i64) -> f64 {
        frames as f64 / f64::from(self.sample_rate_hz)
    }
}
