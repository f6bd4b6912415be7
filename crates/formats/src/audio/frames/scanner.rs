//! Tells the frames of a stream from the tags and the damage between them.

use super::header::{FrameHeader, Framing, HEADER_BYTES};
use crate::audio::bytes::{FileWindow, field};
use crate::audio::tags::{ID3_HEADER_BYTES, ID3V1_BYTES, id3_length};
use std::io;
use std::ops::Range;

/// Random bytes look like a header once in 20,000, and like so many in a row as good as never.
const FRAMES_IN_PROOF: usize = 3;
/// The first byte of every frame.
const SYNC_BYTE: u8 = 0xff;
const OTHER_TAGS: [&[u8]; 2] = [b"APETAGEX", b"LYRICSBEGIN"];
/// Enough to tell any tag.
const TAG_MARK_BYTES: usize = ID3_HEADER_BYTES as usize + 1;

/// How far a reading has come.
#[derive(Clone, Copy)]
pub(super) struct ScanPosition {
    pub offset: u64,
    /// The latest frame's.
    pub header: Option<FrameHeader>,
}

pub(super) enum StreamPart {
    /// `wrong_bit` is the one bit of its header that must be turned back, counted from its start.
    Frame {
        offset: u64,
        header: FrameHeader,
        wrong_bit: Option<usize>,
    },
    /// With any padding after it.
    Tag,
    Junk(Range<u64>),
}

pub(super) struct Scanner {
    pub file: FileWindow,
    pub framing: Framing,
}

impl Scanner {
    /// What lies at `place`, which is moved past it.
    pub fn next(&mut self, position: &mut ScanPosition) -> io::Result<Option<StreamPart>> {
        if position.offset >= self.file.end {
            return Ok(None);
        }
        let (part, end) = self.look_at(*position)?;
        position.offset = end;
        if let StreamPart::Frame { header, .. } = part {
            position.header = Some(header);
        }
        Ok(Some(part))
    }

    fn look_at(
        &mut self,
        ScanPosition { offset, header: latest }: ScanPosition,
    ) -> io::Result<(StreamPart, u64)> {
        let frame = |header: FrameHeader, wrong_bit| {
            (StreamPart::Frame { offset, header, wrong_bit }, offset + header.bytes)
        };
        let mut own = self.header_at(offset)?;
        if own.map(|it| it.signal) != latest.map(|it| it.signal) && !self.frames_begin_at(offset)? {
            own = None;
        }
        if let Some(header) = own
            && self.is_boundary(offset + header.bytes)?
            && !self.hides_frame(offset, header, latest)?
        {
            return Ok(frame(header, None));
        }
        if let Some(length) = self.tag_at(offset)? {
            return Ok((StreamPart::Tag, self.next_sound_place(offset + length)?));
        }

        // The fault is in this frame's header, or else in what follows the frame.
        let end = self.next_sound_place(offset + 1)?;
        let latest = latest.or(self.header_at(end)?);
        let like_latest = self.header_at(offset)?.filter(|it| Some(it.signal) == latest.map(|it| it.signal));
        let fitting = own.or(like_latest).filter(|header| offset + header.bytes <= end);
        if let Some(header) = fitting
            && (latest.is_some_and(|latest| is_as_long(latest, header))
                || self.mended(offset + header.bytes..end, fitting)?.is_some())
        {
            return Ok(frame(header, None));
        }
        Ok(match (self.mended(offset..end, latest)?, fitting) {
            (Some((header, bit)), fitting) if fitting.is_none_or(|it| it.bytes != header.bytes) => {
                frame(header, Some(bit))
            }
            (_, Some(header)) => frame(header, None),
            _ => (StreamPart::Junk(offset..end), end),
        })
    }

    /// Whether `junk` is the beginning of a frame like the `latest`, which the end of the file cuts off.
    pub fn is_cut_frame(&mut self, junk: &Range<u64>, latest: Option<FrameHeader>) -> io::Result<bool> {
        let head = self.file.at(junk.start, HEADER_BYTES)?;
        let is_cut_header = head.len() < HEADER_BYTES && head.first() == Some(&SYNC_BYTE);
        let is_cut_body = self.header_at(junk.start)?.zip(latest).is_some_and(|(own, latest)| {
            own.signal == latest.signal && junk.start + own.bytes > self.file.end
        });
        Ok(is_cut_header || is_cut_body)
    }

    /// The headers of up to `count` frames in a row with one signal, and where those end.
    pub fn row_at(&mut self, mut offset: u64, count: usize) -> io::Result<(Vec<FrameHeader>, u64)> {
        let mut row: Vec<FrameHeader> = Vec::new();
        while row.len() < count
            && let Some(header) = self.header_at(offset)?
            && row.first().is_none_or(|first| first.signal == header.signal)
        {
            row.push(header);
            offset += header.bytes;
        }
        Ok((row, offset))
    }

    fn header_at(&mut self, offset: u64) -> io::Result<Option<FrameHeader>> {
        Ok(field(self.file.at(offset, HEADER_BYTES)?, 0).and_then(|bytes| self.framing.parse(bytes)))
    }

    fn frames_begin_at(&mut self, offset: u64) -> io::Result<bool> {
        let (row, end) = self.row_at(offset, FRAMES_IN_PROOF)?;
        Ok(row.len() == FRAMES_IN_PROOF || (!row.is_empty() && self.audio_ends_at(end)?))
    }

    fn audio_ends_at(&mut self, offset: u64) -> io::Result<bool> {
        Ok(offset == self.file.end || self.tag_at(offset)?.is_some())
    }

    fn is_boundary(&mut self, offset: u64) -> io::Result<bool> {
        Ok(self.header_at(offset)?.is_some() || self.audio_ends_at(offset)?)
    }

    /// One wrong bit can lengthen a frame so that it ends just where a later one does.
    fn hides_frame(
        &mut self,
        offset: u64,
        header: FrameHeader,
        latest: Option<FrameHeader>,
    ) -> io::Result<bool> {
        if latest.is_some_and(|latest| is_as_long(latest, header)) {
            return Ok(false);
        }
        let places = (offset..).zip(self.file.at(offset, header.bytes as usize)?).skip(1);
        let candidates: Vec<u64> = places.filter(|(_, byte)| **byte == SYNC_BYTE).map(|(at, _)| at).collect();
        for inner in candidates {
            if self.header_at(inner)?.is_some_and(|it| it.fixed_bits == header.fixed_bits)
                && self.frames_begin_at(inner)?
                && self.mended(offset..inner, Some(header))?.is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The length of a tag, or as much of it as is known.
    fn tag_at(&mut self, offset: u64) -> io::Result<Option<u64>> {
        let head = self.file.at(offset, TAG_MARK_BYTES)?;
        Ok(if head.starts_with(b"TAG") { Some(ID3V1_BYTES) } else { unmistakable_tag(head) })
    }

    /// Where the next frames or the next tag begin, or else the end.
    fn next_sound_place(&mut self, from: u64) -> io::Result<u64> {
        for offset in from..self.file.end {
            let head = self.file.at(offset, TAG_MARK_BYTES)?;
            if unmistakable_tag(head).is_some()
                || (head.first() == Some(&SYNC_BYTE) && self.frames_begin_at(offset)?)
            {
                return Ok(offset);
            }
        }
        Ok(self.file.end)
    }

    /// The header, and the bit to turn for it, that makes `span` one frame like its `neighbour`.
    fn mended(
        &mut self,
        span: Range<u64>,
        neighbour: Option<FrameHeader>,
    ) -> io::Result<Option<(FrameHeader, usize)>> {
        let bytes = field::<HEADER_BYTES>(self.file.at(span.start, HEADER_BYTES)?, 0);
        Ok((0..8 * HEADER_BYTES).find_map(|bit| {
            let mut bytes = bytes?;
            turn_bit(&mut bytes, bit);
            let header = self.framing.parse(bytes)?;
            (header.signal == neighbour?.signal && span.start + header.bytes == span.end)
                .then_some((header, bit))
        }))
    }
}

/// At one bit rate, frames differ by a byte of padding.
pub(super) fn is_as_long(a: FrameHeader, b: FrameHeader) -> bool {
    a.bytes.abs_diff(b.bytes) <= 1
}

pub(super) fn turn_bit(bytes: &mut [u8], bit: usize) {
    bytes[bit / 8] ^= 0x80 >> (bit % 8);
}

/// As [`Scanner::tag_at`], but for ID3v1, whose three letters may well occur in audio.
fn unmistakable_tag(head: &[u8]) -> Option<u64> {
    id3_length(head)
        .or_else(|| OTHER_TAGS.iter().find(|mark| head.starts_with(mark)).map(|mark| mark.len() as u64))
}
