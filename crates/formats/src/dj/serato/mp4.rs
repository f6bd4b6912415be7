//! Serato's items in an M4A file. The crate `mp4ameta` writes them. They are read apart from it, so that
//! whatever it would lose shows.

use super::contents::Contents;
use super::name::TagName;
use super::{SeratoTags, tempo_map, text};
use crate::audio::{Cause, all_boxes, check_tag_size, read_at};
use mp4ameta::{Data, DataIdent, ErrorKind, ReadConfig, WriteConfig};
use std::fs::File;
use std::io::{self, Seek};
use std::ops::Range;

const OWNER: &str = "com.serato.dj";
const TEMPO_MAP_KEY: &str = "tempomap";
const UNUSUAL: &str =
    "its tags are laid out in a way that cannot be rewritten safely; save it with a tag editor first";
/// The boxes that lead to the items, each with the bytes before its children.
const PATH: [(&[u8; 4], u64); 4] = [(b"moov", 0), (b"udta", 0), (b"meta", 4), (b"ilst", 0)];
/// Padding, what a writer adds, and the tracks, whose offsets move and which decoding checks.
const REWRITTEN: [&[u8; 4]; 3] = [b"free", b"hdlr", b"trak"];

fn key(name: TagName) -> &'static str {
    ["markersv2", "markers", "beatgrid"][name as usize]
}

pub(super) fn read(file: &mut File, contents: &mut Contents) -> Result<(), Cause> {
    let mut within = 0..file.metadata()?.len();
    for (wanted, skipped) in PATH {
        let mut inner = 0..0;
        for (kind, range) in all_boxes(file, within)? {
            if kind == *wanted && inner.is_empty() {
                inner = (range.start + skipped).min(range.end)..range.end;
            } else if !REWRITTEN.contains(&&kind) {
                contents.kept.push(range);
            }
        }
        within = inner;
    }
    check_tag_size(within.end - within.start)?;
    for (kind, item) in all_boxes(file, within)?.into_iter().filter(|(kind, _)| kind != b"free") {
        read_item(file, kind, item, contents)?;
    }
    // The crate gathers the values of one name.
    contents.others.sort();
    Ok(())
}

fn read_item(file: &mut File, kind: [u8; 4], item: Range<u64>, contents: &mut Contents) -> Result<(), Cause> {
    let (mut names, mut values) = (kind.to_vec(), Vec::new());
    for (kind, range) in all_boxes(file, item)? {
        let bytes = read_at(file, range.start, range.end - range.start)?;
        match &kind {
            b"mean" | b"name" => names.extend(bytes.get(4..).unwrap_or_default()),
            _ => values.push(bytes),
        }
    }
    let is_named = |key: &str| names == ["----", OWNER, key].concat().as_bytes();
    let ours = TagName::ALL.into_iter().find(|&name| is_named(key(name)));
    for value in values {
        // After its type and its locale.
        let text = value.get(8..).unwrap_or_default();
        if is_named(TEMPO_MAP_KEY) {
            contents.tempo_map = Some(text::contents_of(tempo_map::DESCRIPTION, text).unwrap_or_default());
        }
        match ours {
            Some(name) => contents.add(name, text::unwrap(name, text))?,
            None => contents.others.push([&names[..], &value].concat()),
        }
    }
    Ok(())
}

/// Changes a copy.
pub(super) fn write(copy: &mut File, tags: &SeratoTags) -> Result<(), Cause> {
    // The crate's own words are about atoms.
    write_items(copy, tags).map_err(|error| match error.kind {
        ErrorKind::Io(error) if error.kind() != io::ErrorKind::UnexpectedEof => error.into(),
        _ => UNUSUAL.into(),
    })
}

fn write_items(copy: &mut File, tags: &SeratoTags) -> mp4ameta::Result<()> {
    copy.rewind()?;
    let reading = ReadConfig { read_meta_items: true, read_image_data: true, ..ReadConfig::NONE };
    let mut items = mp4ameta::Tag::read_with(copy, &reading)?;
    for name in TagName::ALL {
        let ident = DataIdent::freeform(OWNER, key(name));
        match tags.get(name) {
            Some(contents) => items.set_data(ident, Data::Utf8(text::wrap(name, contents))),
            None => items.remove_data_of(&ident),
        }
    }
    copy.rewind()?;
    items.write_with(copy, &WriteConfig { write_meta_items: true, ..WriteConfig::NONE })
}
