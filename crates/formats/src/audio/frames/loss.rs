//! How many frames a damaged stretch held. MP3 and ADTS have no timestamps to tell it.

use super::header::FrameHeader;
use super::scanner::{ScanPosition, Scanner, StreamPart, is_as_long};
use crate::audio::mp3::{InfoFrame, is_index};
use crate::audio::step::Loss;
use std::collections::VecDeque;
use std::io;
use std::ops::Range;

/// So many frames on each side of the damage tell how long a frame is there.
const NEIGHBOURS: usize = 16;
/// Fewer frames' worth of stray bytes at either end of a file is what cutting it leaves.
const MOST_STRAY_FRAMES: f64 = 2.0;
/// No frame of MP3 is shorter.
const SHORTEST_FRAME_BYTES: u64 = 24;

#[derive(Default)]
pub(super) struct LossEstimator {
    /// The latest frames.
    recent: VecDeque<FrameHeader>,
    index: StreamIndex,
}

/// What an Info frame says of the rest of its stream.
#[derive(Clone, Copy, Default)]
enum StreamIndex {
    #[default]
    None,
    /// So many frames are still to come before the offset `end`.
    Stated { frames: u64, end: u64 },
    /// So many of them are missing, in so many damaged bytes.
    Counted { frames: u64, bytes: u64 },
}

impl LossEstimator {
    /// Takes note of the Info frame at `offset`.
    pub fn begin_stream(&mut self, offset: u64, info: Option<&InfoFrame>) {
        let stated = info.and_then(|info| info.frame_count.zip(info.stream_bytes));
        self.index = stated
            .map_or(StreamIndex::None, |(frames, bytes)| StreamIndex::Stated { frames, end: offset + bytes });
        self.recent.clear();
    }

    /// Takes note of a frame of audio.
    pub fn count(&mut self, header: FrameHeader) {
        if self.recent.len() == NEIGHBOURS {
            self.recent.pop_front();
        }
        self.recent.push_back(header);
        self.pass(1);
    }

    fn pass(&mut self, count: u64) {
        if let StreamIndex::Stated { frames, .. } = &mut self.index {
            *frames = frames.saturating_sub(count);
        }
    }

    /// What was lost in `junk`, which follows `latest`, unless it never was audio.
    pub fn loss_in(
        &mut self,
        scanner: &mut Scanner,
        junk: Range<u64>,
        latest: Option<FrameHeader>,
    ) -> io::Result<Option<Loss>> {
        let (following, _) = scanner.row_at(junk.end, NEIGHBOURS)?;
        let Some(like) = latest.or(following.first().copied()) else { return Ok(None) };
        let near: Vec<FrameHeader> = self.recent.iter().chain(&following).copied().collect();
        let mean_bytes = near.iter().map(|header| header.bytes).sum::<u64>() as f64 / near.len() as f64;
        let is_constant = near.iter().all(|header| is_as_long(*header, near[0]));
        let junk_bytes = junk.end - junk.start;
        let by_size = junk_bytes as f64 / mean_bytes;
        let odd_bytes = (by_size - by_size.round()).abs() * mean_bytes;
        // The padding of single frames, and the error of their mean length.
        let allowed_odd_bytes = 2.0 + by_size / NEIGHBOURS as f64;
        let is_whole = is_constant && odd_bytes <= allowed_odd_bytes;

        let Some(next) = following.first() else {
            return Ok((by_size > MOST_STRAY_FRAMES).then_some(Loss::exactly(0)));
        };
        if is_index(scanner.file.at(junk.end, next.bytes as usize)?) {
            return Ok(None);
        }
        if latest.is_none() {
            // Taggers leave zeros before the first frame, and pieces of tags.
            let is_padding = scanner.file.at(junk.start, junk_bytes as usize)?.iter().all(|&byte| byte == 0);
            if is_padding || by_size <= MOST_STRAY_FRAMES || (is_constant && !is_whole) {
                return Ok(None);
            }
        }

        let by_index = if is_whole { None } else { self.by_index(scanner, &junk, like)? };
        let (count, is_exact) = by_index.unwrap_or((by_size.round() as u64, is_whole && latest.is_some()));
        self.pass(count);
        Ok(Some(Loss { frames: count * like.samples, is_estimate: !is_exact }))
    }

    /// This stretch's share of the frames that the stream lacks, and whether it has them all.
    fn by_index(
        &mut self,
        scanner: &mut Scanner,
        junk: &Range<u64>,
        like: FrameHeader,
    ) -> io::Result<Option<(u64, bool)>> {
        if let StreamIndex::Stated { mut frames, end } = self.index {
            let (mut position, mut bytes) =
                (ScanPosition { offset: junk.end, header: Some(like) }, junk.end - junk.start);
            while position.offset < end
                && let Some(part) = scanner.next(&mut position)?
            {
                match part {
                    StreamPart::Frame { .. } => frames = frames.saturating_sub(1),
                    StreamPart::Junk(more) => bytes += more.end - more.start,
                    StreamPart::Tag => {}
                }
            }
            // A file that is also cut short lacks more frames than its damage held.
            let is_credible = end <= scanner.file.end && frames * SHORTEST_FRAME_BYTES <= bytes;
            self.index = if is_credible { StreamIndex::Counted { frames, bytes } } else { StreamIndex::None };
        }
        let junk_bytes = junk.end - junk.start;
        let StreamIndex::Counted { frames, bytes } = self.index else { return Ok(None) };
        let Some(other_bytes) = bytes.checked_sub(junk_bytes) else { return Ok(None) };
        let share = (frames as f64 * junk_bytes as f64 / bytes as f64).round() as u64;
        self.index = StreamIndex::Counted { frames: frames - share, bytes: other_bytes };
        Ok(Some((share, other_bytes == 0)))
    }
}
