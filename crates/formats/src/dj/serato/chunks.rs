//! The ID3 chunk of an AIFF or WAV file.

use super::SeratoTags;
use super::contents::{ByteSplice, Contents};
use super::id3v2::Id3Tag;
use super::older_tags::OlderTags;
use crate::audio::{Cause, MOST_CHUNKS, check_tag_size, field, read_at};
use std::fs::File;
use std::ops::Range;

const BROKEN: &str = "the lengths in its header are wrong, so no tag can be added safely";
const HEADER_BYTES: u64 = 8;

pub(super) struct Id3Chunk {
    is_big_endian: bool,
    /// Where the outermost chunk's length is written, and where that chunk ends.
    length_field: Range<u64>,
    end: u64,
    /// The ID3 chunk, or the empty place for one; and whether the chunk before that lacks its pad byte.
    place: Range<u64>,
    lacks_pad: bool,
    id: [u8; 4],
    tag: Id3Tag,
}

impl Id3Chunk {
    pub fn read(
        file: &mut File,
        start: u64,
        is_big_endian: bool,
        older: &OlderTags,
        contents: &mut Contents,
    ) -> Result<Self, Cause> {
        let (file_end, (_, length)) = (file.metadata()?.len(), header(file, start, is_big_endian)?);
        let stated_end = Some(start + HEADER_BYTES + length).filter(|&end| end <= file_end).ok_or(BROKEN)?;
        let end =
            end_of_late_tag(file, stated_end, is_big_endian).map_or(stated_end, |end| end.min(file_end));
        let (mut offset, mut found) = (start + 12, None);
        contents.kept.extend([0..start, end..file_end]);
        while offset < end {
            let (id, length) = header(file, offset, is_big_endian)?;
            let body = offset + HEADER_BYTES..offset + HEADER_BYTES + length;
            if body.end > end || contents.kept.len() > MOST_CHUNKS {
                return Err(BROKEN.into());
            }
            let next = body.end + length % 2;
            if id.eq_ignore_ascii_case(b"ID3 ") && found.is_none() {
                check_tag_size(length)?;
                found = Some((id, offset..next.min(end), read_at(file, body.start, length)?));
            } else {
                contents.kept.push(offset..body.end);
            }
            offset = next;
        }
        let lacks_pad = found.is_none() && offset > end;
        let (id, place, bytes) =
            found.unwrap_or((if is_big_endian { *b"ID3 " } else { *b"id3 " }, end..end, Vec::new()));
        let tag = Id3Tag::read(&bytes, older, contents)?;
        Ok(Self { is_big_endian, length_field: start + 4..start + 8, end, place, lacks_pad, id, tag })
    }

    pub fn splices(&self, tags: &SeratoTags) -> Result<Vec<ByteSplice>, Cause> {
        let number = |length: u64| {
            let length = u32::try_from(length).or(Err("with tags it would be too long for its format"))?;
            Ok::<_, Cause>(
                if self.is_big_endian { length.to_be_bytes() } else { length.to_le_bytes() }.to_vec(),
            )
        };
        let (tag, mut chunk) = (self.tag.bytes(tags)?, vec![0; self.lacks_pad.into()]);
        if !tag.is_empty() {
            chunk.extend([&self.id[..], &number(tag.len() as u64)?, &tag, &vec![0; tag.len() % 2]].concat());
        }
        let length =
            self.end - self.length_field.end + chunk.len() as u64 - (self.place.end - self.place.start);
        Ok(vec![(self.length_field.clone(), number(length)?), (self.place.clone(), chunk)])
    }
}

fn header(file: &mut File, offset: u64, is_big_endian: bool) -> Result<([u8; 4], u64), Cause> {
    let bytes = read_at(file, offset, HEADER_BYTES)?;
    let (id, length) = field(&bytes, 0).zip(field(&bytes, 4)).ok_or(BROKEN)?;
    Ok((id, if is_big_endian { u32::from_be_bytes(length) } else { u32::from_le_bytes(length) }.into()))
}

/// Some taggers append their chunk and leave the file's stated length as it was. Programs read it all the same,
/// so a second one before it would hide it.
fn end_of_late_tag(file: &mut File, mut offset: u64, is_big_endian: bool) -> Option<u64> {
    for _ in 0..MOST_CHUNKS {
        // The chunk before may have a pad byte, or lack it.
        offset += u64::from(read_at(file, offset, 1).ok()? == [0]);
        let (id, length) = header(file, offset, is_big_endian).ok()?;
        offset += HEADER_BYTES + length;
        if id.eq_ignore_ascii_case(b"ID3 ") {
            return Some(offset + length % 2);
        }
    }
    None
}
