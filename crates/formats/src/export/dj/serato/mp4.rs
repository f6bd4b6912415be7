//! Serato's items in an M4A file. The crate `mp4ameta` writes them. They are read apart from it, so that
//! whatever it would lose shows.

use super::file::Contents;
use super::{Name, Tags, text};
use crate::audio::{Cause, all_boxes, check_tag_size, read_at};
use mp4ameta::{Data, DataIdent, ReadConfig, WriteConfig};
use std::fs::File;
use std::io::Seek;
use std::ops::Range;

const OWNER: &str = "com.serato.dj";
/// The boxes that lead to the items, each with the bytes before its children.
const PATH: [(&[u8; 4], u64); 4] = [(b"moov", 0), (b"udta", 0), (b"meta", 4), (b"ilst", 0)];
/// Padding, what a writer adds, and the tracks, whose offsets move and which decoding checks.
const REWRITTEN: [&[u8; 4]; 3] = [b"free", b"hdlr", b"trak"];

fn key(name: Name) -> &'static str {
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
    let ours = Name::ALL.into_iter().find(|&name| names == ["----", OWNER, key(name)].concat().as_bytes());
    for value in values {
        match ours {
            // After its type and its locale.
            Some(name) => contents.add(name, value.get(8..).and_then(|text| text::unwrap(name, text)))?,
            None => contents.others.push([&names[..], &value].concat()),
        }
    }
    Ok(())
}

/// Changes a copy.
pub(super) fn write(copy: &mut File, tags: &Tags) -> Result<(), Cause> {
    copy.rewind()?;
    let reading = ReadConfig { read_meta_items: true, read_image_data: true, ..ReadConfig::NONE };
    let mut items = mp4ameta::Tag::read_with(copy, &reading)?;
    for name in Name::ALL {
        let ident = DataIdent::freeform(OWNER, key(name));
        match tags.get(name) {
            Some(contents) => items.set_data(ident, Data::Utf8(text::wrap(name, contents))),
            None => items.remove_data_of(&ident),
        }
    }
    copy.rewind()?;
    Ok(items.write_with(copy, &WriteConfig { write_meta_items: true, ..WriteConfig::NONE })?)
}
