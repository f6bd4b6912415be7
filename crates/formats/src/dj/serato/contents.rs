//! What each container's reader finds, and its writer gives back.

use super::name::TagName;
use super::tags::{DAMAGED, SeratoTags};
use crate::audio::Cause;
use std::ops::Range;

/// A stretch of the file, and what takes its place.
pub(super) type ByteSplice = (Range<u64>, Vec<u8>);

/// A file in three parts: Serato's tags, every other tag, and where all the rest lies.
#[derive(Default)]
pub(super) struct Contents {
    pub tags: SeratoTags,
    pub others: Vec<Vec<u8>>,
    /// Whether the file has no ID3 tag yet, so that `others` are what a new one would repeat of older tags.
    pub lacks_id3: bool,
    pub kept: Vec<Range<u64>>,
    /// Serato 5's grid, which is among the `others` too. Empty if it cannot be decoded.
    pub tempo_map: Option<Vec<u8>>,
}

impl Contents {
    /// Whether `copy` has the same tags besides ours. An ID3 tag that held nothing else may have gone.
    pub fn is_kept_in(&self, copy: &Self) -> bool {
        copy.others == self.others || (self.others.is_empty() && copy.lacks_id3)
    }

    /// `None` is a tag that cannot be decoded. That, or a second of one name, could not be written back.
    pub fn add(&mut self, name: TagName, tag: Option<Vec<u8>>) -> Result<(), Cause> {
        let tag = tag.filter(|tag| self.tags.get(name).is_none_or(|first| first == tag)).ok_or(DAMAGED)?;
        self.tags.set(name, Some(tag));
        Ok(())
    }
}
