//! Sony's Wave64: WAV with GUIDs for names and with lengths of 64 bits.

use super::chunks::{FORMAT_BYTES, MOST_CHUNKS, MOST_PADDING_BYTES, wav_format};
use super::pcm::Layout;
use super::{Cause, DAMAGED, Tags, field, read_at};
use std::fs::File;

/// How the GUID of the outermost chunk begins.
pub(super) const FILE_MARK: &[u8] = b"riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb";
/// A GUID, and a length that counts this header too.
const CHUNK_HEADER_BYTES: u64 = 24;
/// The outermost chunk's header, and the GUID for "wave".
const FILE_HEADER_BYTES: u64 = CHUNK_HEADER_BYTES + 16;
const ALIGNMENT_BYTES: u64 = 8;

/// As [`super::chunks::find_samples`]. The format has no tags that programs agree on.
pub(super) fn find_samples(file: &mut File, start: u64, _: &mut Tags) -> Result<Option<Layout>, Cause> {
    if read_at(file, start, FILE_MARK.len() as u64)? != FILE_MARK {
        return Ok(None);
    }
    let end = file.metadata()?.len();
    let (mut format, mut data) = (None, None);
    let mut offset = start + FILE_HEADER_BYTES;
    for _ in 0..MOST_CHUNKS {
        let Some(ChunkHeader { id, stated_bytes: stated }) = header_at(file, offset)? else { break };
        let body = offset + CHUNK_HEADER_BYTES;
        let rest = end.saturating_sub(body);
        let mut length = stated.unwrap_or(rest).min(rest);
        match &id {
            b"fmt " => format = Some(wav_format(&read_at(file, body, length.min(FORMAT_BYTES))?, false)?),
            b"data" if data.is_none() => {
                // A recorder that was stopped by force has written more than it states.
                let next = body + length.next_multiple_of(ALIGNMENT_BYTES);
                let is_last = length > 0 && rest - length < MOST_PADDING_BYTES;
                if !is_last && !whole_chunk_is_at(file, next, end)? {
                    length = rest;
                }
                data = Some((body, length, stated));
            }
            _ => {}
        }
        offset = body + length.next_multiple_of(ALIGNMENT_BYTES);
    }
    let format =
        format.ok_or(DAMAGED)?.ok_or("of Wave64 only integers and floats are read; convert it to FLAC")?;
    Layout::new(format, data.unwrap_or_default()).map(Some)
}

struct ChunkHeader {
    /// The start of its GUID, which is its name in WAV.
    id: [u8; 4],
    /// The length of its body, if that is set.
    stated_bytes: Option<u64>,
}

fn header_at(file: &mut File, offset: u64) -> Result<Option<ChunkHeader>, Cause> {
    let header = read_at(file, offset, CHUNK_HEADER_BYTES)?;
    let body_bytes =
        |length: u64| length.checked_sub(CHUNK_HEADER_BYTES).filter(|_| length < i64::MAX as u64);
    let fields = field(&header, 0).zip(field(&header, 16).map(u64::from_le_bytes));
    Ok(fields.map(|(id, length)| ChunkHeader { id, stated_bytes: body_bytes(length) }))
}

fn whole_chunk_is_at(file: &mut File, offset: u64, end: u64) -> Result<bool, Cause> {
    let length = header_at(file, offset)?.filter(|it| it.id != [0; 4]).and_then(|it| it.stated_bytes);
    Ok(length.is_some_and(|length| offset + CHUNK_HEADER_BYTES + length <= end))
}
