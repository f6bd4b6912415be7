//! Serato's frames in an ID3v2 tag.
//!
//! The crate `id3` reads and writes them. The other frames keep their bytes, since it would drop a second
//! picture or comment of one kind.

use super::contents::Contents;
use super::name::TagName;
use super::older_tags::OlderTags;
use super::seven_bits::{from_seven_bits, seven_bits};
use super::tags::{DAMAGED, SeratoTags};
use super::{id3v22, tempo_map, text};
use crate::audio::{Cause, field};
use id3::frame::EncapsulatedObject;
use id3::{Encoder, Encoding, TagLike, Version};

const HEADER_BYTES: usize = 10;
const UNSYNCHRONISED: u8 = 0x80;
const EXTENDED: u8 = 0x40;
const BROKEN: &str = "its ID3 tag is damaged, and is left as it is";

/// An ID3v2.3 or 2.4 tag, without the header's and the footer's extras.
pub(super) struct Id3Tag {
    version: u8,
    flags: u8,
    frames: Vec<Id3Frame>,
    padding: Vec<u8>,
    /// Whether, but for our frames, it only repeats the file's older tags, as one that we made does.
    is_only_for_cues: bool,
}

struct Id3Frame {
    /// With its header.
    bytes: Vec<u8>,
    /// If it is one that we write, its name and what it holds.
    ours: Option<(TagName, Vec<u8>)>,
}

fn from_eight_bits(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

impl Id3Tag {
    /// A file without a tag has no `bytes`. It gets one that repeats its `older` tags, in the version that
    /// every program reads.
    pub fn read(bytes: &[u8], older: &OlderTags, contents: &mut Contents) -> Result<Self, Cause> {
        let mut new_tag = Vec::new();
        Encoder::new().version(Version::Id3v23).encode(&older.repeated(!bytes.is_empty()), &mut new_tag)?;
        let mut tag = Self::parse(if bytes.is_empty() { &new_tag } else { bytes })?;
        contents.lacks_id3 = bytes.is_empty();
        tag.find_ours(contents);
        tag.is_only_for_cues =
            tag.with_header(&[contents.others.concat(), tag.padding.clone()].concat()) == new_tag;
        Ok(tag)
    }

    fn parse(bytes: &[u8]) -> Result<Self, Cause> {
        let Some([b'I', b'D', b'3', version @ 2..=4, _, flags, size @ ..]) = field::<HEADER_BYTES>(bytes, 0)
        else {
            return Err(BROKEN.into());
        };
        let mut body = bytes[HEADER_BYTES..].get(..from_seven_bits(&size) as usize).ok_or(BROKEN)?.to_vec();
        // ID3v2.4 §6.1: before that version it applies to the whole tag, and since then to each frame.
        let kept_flags = if version == 4 { flags & UNSYNCHRONISED } else { 0 };
        if flags & UNSYNCHRONISED != kept_flags {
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
        let frame = |bytes: Vec<u8>| Id3Frame {
            bytes: if version == 2 { id3v22::upgraded(&bytes) } else { bytes },
            ours: None,
        };
        Ok(Self {
            version: version.max(3),
            flags: kept_flags,
            frames: frames.into_iter().map(frame).collect(),
            padding: padding.into(),
            is_only_for_cues: false,
        })
    }

    /// Serato leaves some frames twice, in Latin-1 and in UTF-16, and writes the first kind today. A twin with
    /// other contents is left as it is.
    fn find_ours(&mut self, contents: &mut Contents) {
        let objects: Vec<_> = self.frames.iter().map(|frame| self.object_in(&frame.bytes)).collect();
        let current = |description: &str| {
            let twins = objects.iter().flatten().filter(|(object, _)| object.description == description);
            twins
                .min_by_key(|(_, encoding)| *encoding != Some(Encoding::Latin1))
                .map(|(it, _)| it.data.clone())
        };
        contents.tempo_map = current(tempo_map::DESCRIPTION);
        TagName::ALL.into_iter().for_each(|name| contents.tags.set(name, current(name.description())));
        for (frame, object) in self.frames.iter_mut().zip(objects) {
            frame.ours = object.and_then(|(object, _)| {
                let name = TagName::ALL.into_iter().find(|name| name.description() == object.description)?;
                (contents.tags.get(name) == Some(&object.data)).then_some((name, object.data))
            });
            contents.others.extend(frame.ours.is_none().then(|| frame.bytes.clone()));
        }
    }

    fn object_in(&self, frame: &[u8]) -> Option<(EncapsulatedObject, Option<Encoding>)> {
        let alone = frame.starts_with(b"GEOB").then(|| self.with_header(frame))?;
        let tag = id3::Tag::read_from2(std::io::Cursor::new(alone)).ok()?;
        let frame = tag.frames().next()?;
        Some((frame.content().encapsulated_object()?.clone(), frame.encoding()))
    }

    fn with_header(&self, body: &[u8]) -> Vec<u8> {
        [&b"ID3"[..], &[self.version, 0, self.flags], &seven_bits(body.len() as u32), body].concat()
    }

    /// The tag with these in place of Serato's frames. One that is no longer needed has no bytes.
    pub fn bytes(&self, tags: &SeratoTags) -> Result<Vec<u8>, Cause> {
        if self.is_only_for_cues && *tags == SeratoTags::default() {
            return Ok(Vec::new());
        }
        let (mut body, mut missing) = (Vec::new(), TagName::ALL.to_vec());
        for Id3Frame { bytes, ours } in &self.frames {
            missing.retain(|name| ours.as_ref().is_none_or(|(own, _)| own != name));
            match ours {
                Some((name, old)) if tags.get(*name) != Some(old) => body.extend(self.frame(*name, tags)?),
                _ => body.extend(bytes),
            }
        }
        for name in missing {
            body.extend(self.frame(name, tags)?);
        }
        body.extend(&self.padding);
        Ok(if body.is_empty() { body } else { self.with_header(&body) })
    }

    fn frame(&self, name: TagName, tags: &SeratoTags) -> Result<Vec<u8>, Cause> {
        let Some(data) = tags.get(name).map(Vec::from) else { return Ok(Vec::new()) };
        let (mime_type, description) = (text::MEDIA_TYPE.to_owned(), name.description().to_owned());
        let frame =
            id3::Frame::from(EncapsulatedObject { mime_type, filename: String::new(), description, data });
        let (mut alone, mut bytes) = (id3::Tag::new(), Vec::new());
        alone.add_frame(frame.set_encoding(Some(Encoding::Latin1)));
        let version = if self.version == 4 { Version::Id3v24 } else { Version::Id3v23 };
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
