//! Title and artist.

use super::bytes::{field, read_at, stream_of};
use super::cause::Cause;
use crate::shield::shielded;
use crate::text;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{Cursor, Seek, SeekFrom};
use symphonia::core::errors::Error;
use symphonia::core::meta::{MetadataBuffer, MetadataReader, MetadataRevision, RawValue, StandardTag, Tag};
use symphonia::default::meta::{ApeReader, Id3v1Reader, Id3v2Reader};

/// Room for a dozen covers of print quality.
const LARGEST_TAG_BYTES: u64 = 64 << 20;
/// No program shows more of a title.
const LONGEST_TEXT_CHARS: usize = 1000;
pub(super) const ID3_HEADER_BYTES: u64 = 10;
pub(super) const ID3V1_BYTES: u64 = 128;
const APE_FOOTER_BYTES: u64 = 32;

/// What a file's tags call it. Where there are several tags, ID3v2 wins, and ID3v1 with its 30 letters loses.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tags {
    /// The title.
    pub title: Option<String>,
    /// The artist.
    pub artist: Option<String>,
}

impl Tags {
    /// Reads the ID3v2 tags at the start of a file, and returns where they end.
    pub(super) fn read_leading_id3(&mut self, file: &mut File) -> Result<u64, Cause> {
        let mut start = 0;
        while let Some(length) = id3_length(&read_at(file, start, ID3_HEADER_BYTES)?) {
            check_tag_size(start + length)?;
            self.add_id3(read_at(file, start, length)?);
            start += length;
        }
        Ok(start)
    }

    /// Fills in what is missing from the APE and ID3v1 tags at the end of a file.
    pub(super) fn read_trailing(&mut self, file: &mut File) -> Result<(), Cause> {
        let end = file.metadata()?.len();
        let id3v1 = read_at(file, end.saturating_sub(ID3V1_BYTES), ID3V1_BYTES)?;
        let ape_end = if id3v1.starts_with(b"TAG") { end.saturating_sub(ID3V1_BYTES) } else { end };
        let mut ape = stream_of(file.try_clone()?);
        ape.seek(SeekFrom::Start(ape_end.saturating_sub(APE_FOOTER_BYTES)))?;
        self.add_read(|| ApeReader::try_new(ape, Default::default())?.read_all());
        self.add_read(|| Id3v1Reader::try_new(stream_of(Cursor::new(id3v1)), Default::default())?.read_all());
        Ok(())
    }

    /// Fills in what is missing from an ID3v2 tag.
    pub(super) fn add_id3(&mut self, tag: Vec<u8>) {
        self.add_read(|| Id3v2Reader::try_new(stream_of(Cursor::new(tag)), Default::default())?.read_all());
    }

    /// A tag that is broken or absent is no reason to refuse the audio.
    fn add_read(&mut self, read: impl FnOnce() -> Result<MetadataBuffer, Error>) {
        if let Some(Ok(read)) = shielded(read) {
            self.add(&read.revision);
        }
    }

    /// Fills in what is missing.
    pub(super) fn add(&mut self, revision: &MetadataRevision) {
        for tag in all_tags(revision) {
            match (&tag.std, &tag.raw.value) {
                (Some(StandardTag::TrackTitle(title)), _) => fill(&mut self.title, title),
                (Some(StandardTag::Artist(artist)), _) => fill(&mut self.artist, artist),
                // Symphonia gives APE's lists no meaning.
                (None, RawValue::StringList(artists)) if tag.raw.key.eq_ignore_ascii_case("artist") => {
                    fill(&mut self.artist, &artists.join(", "));
                }
                _ => {}
            }
        }
    }
}

pub(super) fn all_tags(revision: &MetadataRevision) -> impl Iterator<Item = &Tag> {
    revision.media.tags.iter().chain(revision.per_track.iter().flat_map(|track| &track.metadata.tags))
}

/// Fills an empty slot from the text of a WAV, AIFF or CAF chunk, which does not state its encoding.
pub(super) fn fill_from_bytes(slot: &mut Option<String>, bytes: &[u8]) {
    fill(slot, &text::decode_name(bytes));
}

fn fill(slot: &mut Option<String>, text: &str) {
    let text = text.split('\0').next().unwrap_or_default().trim();
    if slot.is_none() && !text.is_empty() {
        *slot = Some(text.chars().take(LONGEST_TEXT_CHARS).collect());
    }
}

pub(crate) fn check_tag_size(bytes: u64) -> Result<(), Cause> {
    if bytes > LARGEST_TAG_BYTES {
        let (size_mb, limit_mb) = (bytes.div_ceil(1 << 20), LARGEST_TAG_BYTES >> 20);
        return Err(format!("its tags take {size_mb} MB, and the limit is {limit_mb} MB").into());
    }
    Ok(())
}

/// ID3v2.4 §3.1: the size has seven bits to a byte, and leaves out the header and the footer.
pub(crate) fn id3_length(header: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] = field::<10>(header, 0)? else { return None };
    let size = size.iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f));
    Some(size + ID3_HEADER_BYTES * if flags & 0x10 == 0 { 1 } else { 2 })
}
