//! The chunks of WAV (RIFF, RIFX, RF64) and AIFF files: where the samples are, and of what kind.

use super::pcm::{Layout, Sample, SampleFormat};
use super::tags::{Tags, check_tag_size, fill_from_bytes};
use super::{Cause, DAMAGED, field, read_at};
use std::fs::File;

const CHUNK_HEADER_BYTES: u64 = 8;
/// Real files have a dozen.
pub(crate) const MOST_CHUNKS: usize = 10_000;
/// Fewer stray bytes after the samples are taken for padding, not for audio.
pub(super) const MOST_PADDING_BYTES: u64 = 4096;
/// Longer than any format chunk's known fields.
pub(super) const FORMAT_BYTES: u64 = 64;

/// Reads the header and the tags of the file that begins at `start`.
///
/// Returns `None` for another kind of file, and for samples that need a decoder.
pub(super) fn find_samples(file: &mut File, start: u64, tags: &mut Tags) -> Result<Option<Layout>, Cause> {
    let head = read_at(file, start, 12)?;
    let big_endian = match field(&head, 0).as_ref().zip(field(&head, 8).as_ref()) {
        Some((b"RIFF" | b"RF64" | b"BW64", b"WAVE")) => false,
        Some((b"RIFX", b"WAVE") | (b"FORM", b"AIFF" | b"AIFC")) => true,
        _ => return Ok(None),
    };
    // The length of the outermost chunk is too often wrong to be of use.
    let mut chunks = Chunks { end: file.metadata()?.len(), file, big_endian };
    let (mut format, mut data, mut long_length) = (None, None, None);
    let mut plain_tags = Tags::default();
    let mut offset = start + 12;
    for _ in 0..MOST_CHUNKS {
        let Some((id, mut length)) = chunks.header_at(offset)? else { break };
        let body = offset + CHUNK_HEADER_BYTES;
        match &id {
            b"fmt " => {
                format = Some(wav_format(&read_at(chunks.file, body, length.min(FORMAT_BYTES))?, big_endian)?)
            }
            b"COMM" => format = Some(aiff_format(&read_at(chunks.file, body, length.min(FORMAT_BYTES))?)?),
            b"ds64" => long_length = field(&read_at(chunks.file, body, 16)?, 8).map(u64::from_le_bytes),
            b"data" | b"SSND" if data.is_none() => {
                let stated = if length == u64::from(u32::MAX) { long_length } else { Some(length) };
                length = chunks.true_length(body, stated)?;
                let skipped = if &id == b"SSND" { chunks.sound_offset(body)? } else { 0 };
                let without_skipped = |length: u64| length.saturating_sub(skipped);
                data = Some((body + skipped, without_skipped(length), stated.map(without_skipped)));
            }
            b"id3 " | b"ID3 " => tags.add_id3(chunks.tag(body, length)?),
            b"LIST" if read_at(chunks.file, body, 4)? == b"INFO" => {
                let list = chunks.tag(body, length)?;
                chunks.read_info(&list, &mut plain_tags);
            }
            b"NAME" => fill_from_bytes(&mut plain_tags.title, &chunks.tag(body, length)?),
            b"AUTH" => fill_from_bytes(&mut plain_tags.artist, &chunks.tag(body, length)?),
            _ => {}
        }
        offset = chunks.next_after(body, length)?;
    }
    tags.title = tags.title.take().or(plain_tags.title);
    tags.artist = tags.artist.take().or(plain_tags.artist);

    format.ok_or(DAMAGED)?.map(|format| Layout::new(format, data.unwrap_or_default())).transpose()
}

struct Chunks<'a> {
    file: &'a mut File,
    end: u64,
    big_endian: bool,
}

impl Chunks<'_> {
    fn header_at(&mut self, offset: u64) -> Result<Option<([u8; 4], u64)>, Cause> {
        let header = read_at(self.file, offset, CHUNK_HEADER_BYTES)?;
        let id = field(&header, 0).filter(|id| id.iter().all(|byte| (b' '..=b'~').contains(byte)));
        Ok(id.zip(number::<4>(&header, 4, self.big_endian)))
    }

    /// A chunk of odd length is followed by a zero, which some writers forget.
    fn next_after(&mut self, body: u64, length: u64) -> Result<u64, Cause> {
        let end = (body + length).min(self.end);
        let is_padded = length % 2 == 1 && !self.whole_chunk_is_at(end)?;
        Ok(end + u64::from(is_padded))
    }

    fn whole_chunk_is_at(&mut self, offset: u64) -> Result<bool, Cause> {
        Ok(self
            .header_at(offset)?
            .is_some_and(|(_, length)| offset + CHUNK_HEADER_BYTES + length <= self.end))
    }

    /// The stated length of the samples if a chunk or a tag follows there, or else all the rest.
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

    /// AIFF's sound chunk begins with two numbers, of which the first counts bytes to pass over.
    fn sound_offset(&mut self, body: u64) -> Result<u64, Cause> {
        let bytes = read_at(self.file, body, 4)?;
        Ok(8 + number::<4>(&bytes, 0, self.big_endian).ok_or(DAMAGED)?)
    }

    fn tag(&mut self, body: u64, length: u64) -> Result<Vec<u8>, Cause> {
        check_tag_size(length.min(self.end.saturating_sub(body)))?;
        Ok(read_at(self.file, body, length)?)
    }

    fn read_info(&self, list: &[u8], tags: &mut Tags) {
        let mut rest = list.get(4..).unwrap_or_default();
        while let Some(length) = number::<4>(rest, 4, self.big_endian) {
            let Some((text, after)) = rest[8..].split_at_checked(length as usize) else { break };
            match &rest[..4] {
                b"INAM" => fill_from_bytes(&mut tags.title, text),
                b"IART" => fill_from_bytes(&mut tags.artist, text),
                _ => {}
            }
            rest = after.strip_prefix(&[0]).unwrap_or(after);
        }
    }
}

/// The unsigned number of `N` bytes at `offset`.
fn number<const N: usize>(bytes: &[u8], offset: usize, big_endian: bool) -> Option<u64> {
    let mut digits = field::<N>(bytes, offset)?;
    if !big_endian {
        digits.reverse();
    }
    Some(digits.iter().fold(0, |number, &digit| number << 8 | u64::from(digit)))
}

/// Microsoft's WAVEFORMATEX and WAVEFORMATEXTENSIBLE.
pub(super) fn wav_format(bytes: &[u8], big_endian: bool) -> Result<Option<SampleFormat>, Cause> {
    const INTEGER: u64 = 1;
    const FLOAT: u64 = 3;
    const EXTENSIBLE: u64 = 0xfffe;
    let short = |offset| number::<2>(bytes, offset, big_endian).ok_or(DAMAGED);
    let long = |offset| number::<4>(bytes, offset, big_endian).ok_or(DAMAGED);
    let (channels, frame_bytes, bits) = (short(2)?, short(12)?, short(14)?);
    let code = if short(0)? == EXTENSIBLE { long(24)? } else { short(0)? };
    // Samples may lie in wider slots than their bits need, 24 in 32 for one.
    let slot_bytes = frame_bytes.checked_div(channels).filter(|slot| (bits.div_ceil(8)..=8).contains(slot));
    let sample = match (code, slot_bytes.unwrap_or(bits.div_ceil(8))) {
        (INTEGER, 1) => Sample::U8,
        (INTEGER, width) => Sample::integer(width).ok_or(DAMAGED)?,
        (FLOAT, 4) => Sample::F32,
        (FLOAT, 8) => Sample::F64,
        _ => return Ok(None),
    };
    let (channels, sample_rate_hz) = (channels as usize, long(4)? as u32);
    Ok(Some(SampleFormat { sample, big_endian, channels, sample_rate_hz }))
}

/// The common chunk of AIFF 1.3 and AIFF-C.
fn aiff_format(bytes: &[u8]) -> Result<Option<SampleFormat>, Cause> {
    let short = |offset| field(bytes, offset).map(u16::from_be_bytes).ok_or(DAMAGED);
    // The rate is an 80-bit float: a biased exponent, and a mantissa with 63 bits of fraction.
    let mantissa = field(bytes, 10).map(u64::from_be_bytes).ok_or(DAMAGED)?;
    let sample_rate_hz = (mantissa as f64 * 2f64.powi(i32::from(short(8)?) - 16383 - 63)).round() as u32;
    let compression = field(bytes, 18).unwrap_or(*b"NONE");
    let sample = match &compression {
        b"NONE" | b"twos" | b"sowt" | b"in24" | b"in32" => {
            Sample::integer(short(6)?.div_ceil(8).into()).ok_or(DAMAGED)?
        }
        b"raw " => Sample::U8,
        b"fl32" | b"FL32" => Sample::F32,
        b"fl64" | b"FL64" => Sample::F64,
        _ => return Ok(None),
    };
    let (big_endian, channels) = (&compression != b"sowt", short(0)?.into());
    Ok(Some(SampleFormat { sample, big_endian, channels, sample_rate_hz }))
}
