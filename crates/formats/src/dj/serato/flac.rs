//! Serato's comments in a FLAC file (RFC 9639 §8.6).
//!
//! They are spliced in here, since the crates for it rewrite every other comment, and some every picture.

use super::contents::{ByteSplice, Contents};
use super::name::TagName;
use super::{SeratoTags, tempo_map, text};
use crate::audio::{Cause, MOST_CHUNKS, field, read_at};
use std::fs::File;
use std::ops::Range;

const BROKEN: &str = "its tags are damaged, and are left as they are";
const COMMENTS: u8 = 4;
const LAST: u8 = 0x80;
const KEYS: [(TagName, &str); 2] =
    [(TagName::Markers, "SERATO_MARKERS_V2="), (TagName::BeatGrid, "SERATO_BEATGRID=")];
const TEMPO_MAP_KEY: &str = "SERATO_TEMPO_MAP=";

pub(super) struct Comments {
    /// The block, or the empty place for one after the first block.
    place: Range<u64>,
    is_last: bool,
    /// Where the first block's kind is written, if it must be told that it is no longer the last.
    first_block: Option<u64>,
    vendor: Vec<u8>,
    others: Vec<Vec<u8>>,
}

impl Comments {
    pub fn read(file: &mut File, start: u64, contents: &mut Contents) -> Result<Self, Cause> {
        let (mut offset, mut found) = (start + 4, None::<Self>);
        contents.kept.push(0..offset);
        while contents.kept.len() < MOST_CHUNKS {
            let [kind, a, b, c] = field(&read_at(file, offset, 4)?, 0).ok_or(BROKEN)?;
            let (end, is_last) = (offset + 4 + u64::from(u32::from_be_bytes([0, a, b, c])), kind & LAST != 0);
            let empty = |place, first_block| Self {
                place,
                is_last,
                first_block,
                vendor: Vec::new(),
                others: Vec::new(),
            };
            if kind & !LAST == COMMENTS && found.as_ref().is_some_and(|it| it.place.is_empty()) {
                found
                    .insert(empty(offset..end, None))
                    .parse(&read_at(file, offset + 4, end - offset - 4)?, contents)?;
            } else {
                found.get_or_insert_with(|| empty(end..end, is_last.then_some(offset)));
                contents.kept.push(offset + 1..end);
            }
            offset = end;
            if is_last {
                contents.kept.push(offset..file.metadata()?.len().max(offset));
                return Ok(found.ok_or(BROKEN)?);
            }
        }
        Err(BROKEN.into())
    }

    fn parse(&mut self, mut rest: &[u8], contents: &mut Contents) -> Result<(), Cause> {
        let number = |rest: &mut &[u8]| Some(u32::from_le_bytes(field(rest.split_off(..4)?, 0)?) as usize);
        let string = |rest: &mut &[u8]| {
            number(rest).and_then(|length| rest.split_off(..length)).map(Vec::from).ok_or(BROKEN)
        };
        self.vendor = string(&mut rest)?;
        for _ in 0..number(&mut rest).ok_or(BROKEN)? {
            let comment = string(&mut rest)?;
            let is_key = |key: &str| {
                comment.get(..key.len()).is_some_and(|own| own.eq_ignore_ascii_case(key.as_bytes()))
            };
            if is_key(TEMPO_MAP_KEY) {
                let text = &comment[TEMPO_MAP_KEY.len()..];
                contents.tempo_map =
                    Some(text::contents_of(tempo_map::DESCRIPTION, text).unwrap_or_default());
            }
            match KEYS.into_iter().find(|(_, key)| is_key(key)) {
                Some((name, key)) => contents.add(name, text::unwrap(name, &comment[key.len()..]))?,
                None => self.others.push(comment),
            }
        }
        contents.others.extend(self.others.iter().cloned());
        Ok(())
    }

    pub fn splices(&self, tags: &SeratoTags) -> Result<Vec<ByteSplice>, Cause> {
        let ours = KEYS.iter().filter_map(|&(name, key)| {
            Some((key.to_owned() + &text::wrap(name, tags.get(name)?)).into_bytes())
        });
        let comments: Vec<Vec<u8>> = self.others.iter().cloned().chain(ours).collect();
        let string = |bytes: &Vec<u8>| [&(bytes.len() as u32).to_le_bytes()[..], bytes].concat();
        let mut body = [string(&self.vendor), (comments.len() as u32).to_le_bytes().into()].concat();
        body.extend(comments.iter().flat_map(string));
        let [0, length @ ..] = (body.len() as u32).to_be_bytes() else {
            return Err("its tags have no room left".into());
        };
        let block = [&[COMMENTS | if self.is_last { LAST } else { 0 }][..], &length, &body].concat();
        let first_block = self.first_block.map(|offset| (offset..offset + 1, vec![0]));
        Ok(first_block.into_iter().chain([(self.place.clone(), block)]).collect())
    }
}
