//! Serato's frames in an ID3v2 tag.
//!
//! The crate `id3` reads and writes them. The other frames keep their bytes, since it would drop a second
//! picture or comment of one kind.

use super::file::Contents;
use super::{DAMAGED, Name, Tags, text};
use crate::audio::{Cause, field};
use id3::frame::EncapsulatedObject;
use id3::{Encoder, Encoding, TagLike, Version};

const HEADER_BYTES: usize = 10;
const UNSYNCHRONISED: u8 = 0x80;
const EXTENDED: u8 = 0x40;
const BROKEN: &str = "its ID3 tag is damaged, and is left as it is";

/// An ID3v2.2, 2.3 or 2.4 tag, without the header's and the footer's extras.
pub(super) struct Id3Tag {
    version: u8,
    flags: u8,
    /// Each with its header, and with its name if it is ours.
    frames: Vec<(Option<Name>, Vec<u8>)>,
    padding: Vec<u8>,
}

pub(super) fn seven_bits(number: u32) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (number >> shift) as u8 & 0x7f)
}

pub(super) fn from_seven_bits(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, byte| number << 7 | u32::from(byte & 0x7f))
}

fn from_eight_bits(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

impl Id3Tag {
    /// Of no bytes, an empty tag of the version that every program reads.
    pub fn parse(bytes: &[u8], contents: &mut Contents) -> Result<Self, Cause> {
        let mut tag = Self { version: 3, flags: 0, frames: Vec::new(), padding: Vec::new() };
        if bytes.is_empty() {
            return Ok(tag);
        }
        let Some([b'I', b'D', b'3', version @ 2..=4, _, flags, size @ ..]) = field::<HEADER_BYTES>(bytes, 0)
        else {
            return Err(BROKEN.into());
        };
        let mut body = bytes[HEADER_BYTES..].get(..from_seven_bits(&size) as usize).ok_or(BROKEN)?.to_vec();
        // ID3v2.4 §6.1: before that version it applies to the whole tag, and since then to each frame.
        (tag.version, tag.flags) = (version, if version == 4 { flags & UNSYNCHRONISED } else { 0 });
        if flags & UNSYNCHRONISED != tag.flags {
            let mut previous = 0;
            body.retain(|&byte| (std::mem::replace(&mut previous, byte), byte) != (0xff, 0));
        }
        let skipped = match (flags & EXTENDED, version, body.get(..4)) {
            (0, ..) => 0,
            (_, 3, Some(size)) => 4 + from_eight_bits(size) as usize,
            (_, 4, Some(size)) => from_seven_bits(size) as usize,
            _ => return Err(BROKEN.into()),
        };
        let body = body.get(skipped..).ok_or(BROKEN)?;
        // iTunes once wrote the sizes of version 4 as those of version 3.
        let readings = [from_seven_bits, from_eight_bits].into_iter().skip(usize::from(version < 4));
        let splits = readings.filter_map(|size_of| split(body, version, size_of));
        let (frames, padding) =
            splits.min_by_key(|(_, rest)| rest.iter().any(|&byte| byte != 0)).ok_or(BROKEN)?;
        tag.padding = padding.into();
        for frame in frames {
            let ours = tag.serato_object(&frame);
            match ours.clone() {
                Some((name, data)) => contents.add(name, Some(data))?,
                None => contents.others.push(frame.clone()),
            }
            tag.frames.push((ours.map(|(name, _)| name), frame));
        }
        Ok(tag)
    }

    fn serato_object(&self, frame: &[u8]) -> Option<(Name, Vec<u8>)> {
        let alone = frame.starts_with(b"GEO").then(|| self.with_header(frame))?;
        let object =
            id3::Tag::read_from2(std::io::Cursor::new(alone)).ok()?.encapsulated_objects().next()?.clone();
        Some((Name::ALL.into_iter().find(|name| name.description() == object.description)?, object.data))
    }

    fn with_header(&self, body: &[u8]) -> Vec<u8> {
        [&b"ID3"[..], &[self.version, 0, self.flags], &seven_bits(body.len() as u32), body].concat()
    }

    /// The tag with these in place of Serato's frames. One that would be empty has no bytes.
    pub fn bytes(&self, tags: &Tags) -> Result<Vec<u8>, Cause> {
        let mut body = Vec::new();
        let missing =
            Name::ALL.into_iter().filter(|&name| self.frames.iter().all(|(own, _)| *own != Some(name)));
        for (name, frame) in self.frames.iter().cloned().chain(missing.map(|name| (Some(name), Vec::new()))) {
            body.extend(name.map_or(Ok(frame), |name| self.frame(name, tags))?);
        }
        body.extend(&self.padding);
        Ok(if body.is_empty() { body } else { self.with_header(&body) })
    }

    fn frame(&self, name: Name, tags: &Tags) -> Result<Vec<u8>, Cause> {
        let Some(data) = tags.get(name).map(Vec::from) else { return Ok(Vec::new()) };
        let (mime_type, description) = (text::MEDIA_TYPE.to_owned(), name.description().to_owned());
        let frame =
            id3::Frame::from(EncapsulatedObject { mime_type, filename: String::new(), description, data });
        let (mut alone, mut bytes) = (id3::Tag::new(), Vec::new());
        alone.add_frame(frame.set_encoding(Some(Encoding::Latin1)));
        let version = [Version::Id3v22, Version::Id3v23, Version::Id3v24][usize::from(self.version) - 2];
        Encoder::new().version(version).unsynchronisation(self.flags != 0).encode(&alone, &mut bytes)?;
        Ok(bytes.get(HEADER_BYTES..).ok_or(DAMAGED)?.into())
    }
}

/// The frames with their sizes as the standard has them, and what follows the last.
fn split(mut body: &[u8], version: u8, size_of: fn(&[u8]) -> u32) -> Option<(Vec<Vec<u8>>, &[u8])> {
    let (id_bytes, header_bytes) = if version == 2 { (3, 6) } else { (4, 10) };
    let mut frames = Vec::new();
    while body.len() >= header_bytes && body[..3].iter().all(u8::is_ascii_alphanumeric) {
        let size = size_of(&body[id_bytes..2 * id_bytes]);
        let (frame, rest) = body.split_at_checked(header_bytes + size as usize)?;
        let mut frame = frame.to_vec();
        if version == 4 {
            frame[4..8].copy_from_slice(&seven_bits(size));
        }
        frames.push(frame);
        body = rest;
    }
    Some((frames, body))
}
