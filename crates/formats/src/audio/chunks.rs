//! The chunks of WAV (RIFF, RIFX, RF64), Wave64, AIFF and CAF files: where the samples are, and of what kind.

use super::bytes::{field, number, read_at};
use super::cause::{Cause, DAMAGED};
use super::pcm::{SampleBytes, SampleLayout};
use super::sample_format::{aiff_format, caf_format, wav_format};
use super::sniff::WAVE64_MARK;
use super::tags::{Tags, check_tag_size, fill_from_bytes};
use std::fs::File;

/// Real files have a dozen.
pub(crate) const MOST_CHUNKS: usize = 10_000;
/// Fewer stray bytes after the samples are taken for padding, not for audio.
const MOST_PADDING_BYTES: u64 = 4096;
/// Longer than any format chunk's known fields.
const FORMAT_BYTES: u64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    /// WAV and AIFF, with lengths of 32 bits.
    Iff,
    /// With lengths of 64 bits, which count the chunk's header too. Its GUIDs begin as WAV's names do.
    Wave64,
    /// With lengths of 64 bits, and no padding.
    Caf,
}

/// Reads the header and the tags of the file that begins at `start`.
///
/// Returns `None` for another kind of file, and for samples that need a decoder.
pub(super) fn find_samples(
    file: &mut File,
    start: u64,
    tags: &mut Tags,
) -> Result<Option<SampleLayout>, Cause> {
    let head = read_at(file, start, 12)?;
    let (dialect, big_endian, head_bytes) = match field(&head, 0).as_ref().zip(field(&head, 8).as_ref()) {
        Some((b"RIFF" | b"RF64" | b"BW64", b"WAVE")) => (Dialect::Iff, false, 12),
        Some((b"RIFX", b"WAVE") | (b"FORM", b"AIFF" | b"AIFC")) => (Dialect::Iff, true, 12),
        Some((b"caff", _)) => (Dialect::Caf, true, 8),
        _ if head == WAVE64_MARK => (Dialect::Wave64, false, 40),
        _ => return Ok(None),
    };
    // The length of the outermost chunk is too often wrong to be of use.
    let mut chunks = ChunkReader { end: file.metadata()?.len(), file, dialect, big_endian };
    let (mut format, mut samples, mut long_length) = (None, None, None);
    let (mut offset, mut plain_tags) = (start + head_bytes, Tags::default());
    for _ in 0..MOST_CHUNKS {
        let Some(ChunkHeader { id, body, stated }) = chunks.header_at(offset)? else { break };
        let mut length = stated.unwrap_or(u64::MAX).min(chunks.end.saturating_sub(body));
        let mut fields = || read_at(chunks.file, body, length.min(FORMAT_BYTES));
        match &id {
            b"fmt " => format = Some(wav_format(&fields()?, big_endian)?),
            b"COMM" => format = Some(aiff_format(&fields()?)?),
            b"desc" if dialect == Dialect::Caf => format = Some(caf_format(&fields()?)?),
            b"ds64" => long_length = field(&fields()?, 8).map(u64::from_le_bytes),
            b"data" | b"SSND" if samples.is_none() => {
                let stated = stated.or(long_length);
                length = chunks.true_length(body, stated)?;
                let skipped = chunks.bytes_before_samples(&id, body)?;
                let rest_of = |length: u64| length.saturating_sub(skipped);
                samples = Some(SampleBytes {
                    offset: body + skipped,
                    found: rest_of(length),
                    stated: stated.map(rest_of),
                });
            }
            b"id3 " | b"ID3 " => tags.add_id3(chunks.tag(body, length)?),
            b"LIST" if fields()?.starts_with(b"INFO") => {
                read_wav_info(&chunks.tag(body, length)?, big_endian, &mut plain_tags);
            }
            b"info" if dialect == Dialect::Caf => read_caf_info(&chunks.tag(body, length)?, &mut plain_tags),
            b"NAME" => fill_from_bytes(&mut plain_tags.title, &chunks.tag(body, length)?),
            b"AUTH" => fill_from_bytes(&mut plain_tags.artist, &chunks.tag(body, length)?),
            _ => {}
        }
        offset = chunks.next_after(body, length)?;
    }
    tags.title = tags.title.take().or(plain_tags.title);
    tags.artist = tags.artist.take().or(plain_tags.artist);

    match format.ok_or(DAMAGED)? {
        None if dialect == Dialect::Wave64 => {
            Err("of Wave64 only integers and floats are read; convert it to FLAC".into())
        }
        format => format.map(|format| SampleLayout::new(format, samples.unwrap_or_default())).transpose(),
    }
}

struct ChunkHeader {
    id: [u8; 4],
    /// Where its contents begin, and their length unless a recorder has left that open.
    body: u64,
    stated: Option<u64>,
}

struct ChunkReader<'a> {
    file: &'a mut File,
    end: u64,
    dialect: Dialect,
    big_endian: bool,
}

impl ChunkReader<'_> {
    fn header_at(&mut self, offset: u64) -> Result<Option<ChunkHeader>, Cause> {
        // A length from `open_length` on stands for one that is not known yet.
        let (id_bytes, length_bytes, open_length) = match self.dialect {
            Dialect::Iff => (4, 4, u32::MAX.into()),
            Dialect::Wave64 => (16, 8, i64::MAX as u64),
            Dialect::Caf => (4, 8, i64::MAX as u64),
        };
        let (is_wave64, header_bytes) = (self.dialect == Dialect::Wave64, (id_bytes + length_bytes) as u64);
        let header = read_at(self.file, offset, header_bytes)?;
        let is_name = |id: &[u8; 4]| match is_wave64 {
            true => *id != [0; 4],
            false => id.iter().all(|byte| (b' '..=b'~').contains(byte)),
        };
        let fields =
            field(&header, 0).filter(is_name).zip(number(&header, id_bytes, length_bytes, self.big_endian));
        Ok(fields.map(|(id, length)| {
            let stated = length.checked_sub(if is_wave64 { header_bytes } else { 0 });
            ChunkHeader { id, body: offset + header_bytes, stated: stated.filter(|_| length < open_length) }
        }))
    }

    /// A chunk is padded with zeros, which some writers forget.
    fn next_after(&mut self, body: u64, length: u64) -> Result<u64, Cause> {
        let padded = length.next_multiple_of(match self.dialect {
            Dialect::Iff => 2,
            Dialect::Wave64 => 8,
            Dialect::Caf => 1,
        });
        Ok(body + if padded == length || self.whole_chunk_is_at(body + length)? { length } else { padded })
    }

    fn whole_chunk_is_at(&mut self, offset: u64) -> Result<bool, Cause> {
        let chunk_end = self.header_at(offset)?.and_then(|header| Some(header.body + header.stated?));
        Ok(chunk_end.is_some_and(|chunk_end| chunk_end <= self.end))
    }

    /// The stated length of the samples if a chunk or a tag follows there. If not, a recorder was stopped
    /// before it could state it, and they are all the rest.
    fn true_length(&mut self, body: u64, stated: Option<u64>) -> Result<u64, Cause> {
        let rest = self.end.saturating_sub(body);
        let Some(stated) = stated.filter(|&stated| stated <= rest) else { return Ok(rest) };
        let next = self.next_after(body, stated)?;
        let following = read_at(self.file, next, 8)?;
        let is_right = (stated > 0 && rest - stated < MOST_PADDING_BYTES)
            || self.whole_chunk_is_at(next)?
            || ["ID3", "id3 ", "LIST", "APETAGEX"].iter().any(|tag| following.starts_with(tag.as_bytes()));
        Ok(if is_right { stated } else { rest })
    }

    fn bytes_before_samples(&mut self, id: &[u8; 4], body: u64) -> Result<u64, Cause> {
        Ok(match (id, self.dialect) {
            // Two numbers, of which the first counts more bytes to pass over.
            (b"SSND", _) => {
                8 + number(&read_at(self.file, body, 4)?, 0, 4, self.big_endian).ok_or(DAMAGED)?
            }
            // A count of edits.
            (_, Dialect::Caf) => 4,
            _ => 0,
        })
    }

    fn tag(&mut self, body: u64, length: u64) -> Result<Vec<u8>, Cause> {
        check_tag_size(length)?;
        Ok(read_at(self.file, body, length)?)
    }
}

fn read_wav_info(list: &[u8], big_endian: bool, tags: &mut Tags) {
    let mut rest = list.get(4..).unwrap_or_default();
    while let Some(length) = number(rest, 4, 4, big_endian) {
        let Some((text, after)) = rest[8..].split_at_checked(length as usize) else { break };
        match &rest[..4] {
            b"INAM" => fill_from_bytes(&mut tags.title, text),
            b"IART" => fill_from_bytes(&mut tags.artist, text),
            _ => {}
        }
        rest = after.strip_prefix(&[0]).unwrap_or(after);
    }
}

/// A count, and then keys and values that each end with a zero.
fn read_caf_info(chunk: &[u8], tags: &mut Tags) {
    let mut texts = chunk.get(4..).unwrap_or_default().split(|&byte| byte == 0);
    while let Some((key, value)) = texts.next().zip(texts.next()) {
        match key {
            b"title" => fill_from_bytes(&mut tags.title, value),
            b"artist" => fill_from_bytes(&mut tags.artist, value),
            _ => {}
        }
    }
}
