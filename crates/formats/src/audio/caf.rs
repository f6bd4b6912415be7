//! Plain samples in Apple's Core Audio Format, which is made to stay readable after a crash.

use super::pcm::{Layout, Sample, SampleFormat};
use super::tags::{Tags, check_tag_size, fill_from_bytes};
use super::{Cause, DAMAGED, field, read_at};
use std::fs::File;

const FILE_HEADER_BYTES: u64 = 8;
const CHUNK_HEADER_BYTES: u64 = 12;
const DESCRIPTION_BYTES: u64 = 32;
/// The data chunk begins with a count of edits.
const EDIT_COUNT_BYTES: u64 = 4;

/// As [`super::chunks::find_samples`].
pub(super) fn find_samples(file: &mut File, start: u64, tags: &mut Tags) -> Result<Option<Layout>, Cause> {
    if read_at(file, start, 4)? != b"caff" {
        return Ok(None);
    }
    let end = file.metadata()?.len();
    let (mut format, mut data) = (None, None);
    let mut offset = start + FILE_HEADER_BYTES;
    for _ in 0..super::chunks::MOST_CHUNKS {
        let header = read_at(file, offset, CHUNK_HEADER_BYTES)?;
        let Some(length) = field(&header, 4).map(i64::from_be_bytes) else { break };
        // A recording in progress has the length −1.
        let (body, stated) = (offset + CHUNK_HEADER_BYTES, u64::try_from(length).ok());
        let length = stated.unwrap_or(u64::MAX).min(end.saturating_sub(body));
        match &header[..4] {
            b"desc" => format = Some(description(&read_at(file, body, DESCRIPTION_BYTES)?)?),
            b"data" => {
                let samples = |length: u64| length.saturating_sub(EDIT_COUNT_BYTES);
                data = Some((body + EDIT_COUNT_BYTES, samples(length), stated.map(samples)));
            }
            b"info" => {
                check_tag_size(length)?;
                read_info(&read_at(file, body, length)?, tags);
            }
            _ => {}
        }
        offset = body + length;
    }
    format.ok_or(DAMAGED)?.map(|format| Layout::new(format, data.unwrap_or_default())).transpose()
}

fn description(bytes: &[u8]) -> Result<Option<SampleFormat>, Cause> {
    const IS_FLOAT: u32 = 1;
    const IS_LITTLE_ENDIAN: u32 = 2;
    let number = |offset| field(bytes, offset).map(u32::from_be_bytes).ok_or(DAMAGED);
    let (flags, frame_bytes, channels) = (number(12)?, number(16)?, number(24)?);
    if &bytes[8..12] != b"lpcm" {
        return Ok(None);
    }
    let sample = match (flags & IS_FLOAT, frame_bytes / channels.max(1)) {
        (IS_FLOAT, 4) => Sample::F32,
        (IS_FLOAT, 8) => Sample::F64,
        (_, width) => Sample::integer(width.into()).ok_or(DAMAGED)?,
    };
    let sample_rate_hz = field(bytes, 0).map(f64::from_be_bytes).ok_or(DAMAGED)?.round() as u32;
    let big_endian = flags & IS_LITTLE_ENDIAN == 0;
    Ok(Some(SampleFormat { sample, big_endian, channels: channels as usize, sample_rate_hz }))
}

/// A count, and then keys and values that each end with a zero.
fn read_info(chunk: &[u8], tags: &mut Tags) {
    let mut texts = chunk.get(4..).unwrap_or_default().split(|&byte| byte == 0);
    while let Some((key, value)) = texts.next().zip(texts.next()) {
        match key {
            b"title" => fill_from_bytes(&mut tags.title, value),
            b"artist" => fill_from_bytes(&mut tags.artist, value),
            _ => {}
        }
    }
}
