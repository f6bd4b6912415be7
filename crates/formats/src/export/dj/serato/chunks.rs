//! The ID3 chunk of an AIFF or WAV file.

use super::Tags;
use super::file::{Contents, Splice};
use super::id3v2::Id3Tag;
use crate::audio::{Cause, MOST_CHUNKS, check_tag_size, field, read_at};
use std::fs::File;
use std::ops::Range;

const BROKEN: &str = "the lengths in its header are wrong, so no tag can be added safely";
const HEADER_BYTES: u64 = 8;

pub(super) struct Chunks {
    is_big_endian: bool,
    /// Where the outermost chunk's length is written, and what it is.
    length: (Range<u64>, u64),
    /// The ID3 chunk, or the empty place for one; and whether the chunk before that lacks its pad byte.
    place: Range<u64>,
    lacks_pad: bool,
    id: [u8; 4],
    tag: Id3Tag,
}

impl Chunks {
    pub fn read(
        file: &mut File,
        start: u64,
        is_big_endian: bool,
        contents: &mut Contents,
    ) -> Result<Self, Cause> {
        let header = |file: &mut File, offset| -> Result<([u8; 4], u64), Cause> {
            let bytes = read_at(file, offset, HEADER_BYTES)?;
            let (id, length) = field(&bytes, 0).zip(field(&bytes, 4)).ok_or(BROKEN)?;
            Ok((
                id,
                if is_big_endian { u32::from_be_bytes(length) } else { u32::from_le_bytes(length) }.into(),
            ))
        };
        let (file_end, length) = (file.metadata()?.len(), header(file, start)?.1);
        let end = Some(start + HEADER_BYTES + length).filter(|&end| end <= file_end).ok_or(BROKEN)?;
        let (mut offset, mut found) = (start + 12, None);
        contents.kept.extend([0..start, end..file_end]);
        while offset < end {
            let (id, length) = header(file, offset)?;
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
        let tag = Id3Tag::parse(&bytes, contents)?;
        Ok(Self { is_big_endian, length: (start + 4..start + 8, length), place, lacks_pad, id, tag })
    }

    pub fn splices(&self, tags: &Tags) -> Result<Vec<Splice>, Cause> {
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
        let length = self.length.1 + chunk.len() as u64 - (self.place.end - self.place.start);
        Ok(vec![(self.length.0.clone(), number(length)?), (self.place.clone(), chunk)])
    }
}
