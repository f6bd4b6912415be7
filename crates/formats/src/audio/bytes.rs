//! A file's bytes by their offset.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use symphonia::core::io::{MediaSource, MediaSourceStream};

/// Several times the longest look ahead, so that few bytes are read twice.
const WINDOW_BYTES: usize = 256 << 10;

/// Up to `length` bytes from `offset`; fewer where the file ends.
pub(crate) fn read_at(file: &mut File, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn stream_of(source: impl MediaSource + 'static) -> MediaSourceStream<'static> {
    MediaSourceStream::new(Box::new(source), Default::default())
}

/// The `N` bytes at `offset`, if there are so many.
pub(crate) fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}

/// The unsigned number of `width` bytes at `offset`.
pub(super) fn number(bytes: &[u8], offset: usize, width: usize, big_endian: bool) -> Option<u64> {
    let digits = bytes.get(offset..offset + width)?.iter();
    let shifted_in = |number: u64, digit: &u8| number << 8 | u64::from(*digit);
    Some(if big_endian { digits.fold(0, shifted_in) } else { digits.rev().fold(0, shifted_in) })
}

/// For readers that look ahead and step back.
pub(super) struct FileWindow {
    file: File,
    /// The length of the file.
    pub end: u64,
    offset: u64,
    bytes: Vec<u8>,
}

impl FileWindow {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { end: file.metadata()?.len(), file, offset: 0, bytes: Vec::new() })
    }

    /// Up to `length` bytes from `offset`; fewer where the file ends.
    pub fn at(&mut self, offset: u64, length: usize) -> io::Result<&[u8]> {
        let offset = offset.min(self.end);
        let wanted_end = (offset + length as u64).min(self.end);
        if offset < self.offset || wanted_end > self.offset + self.bytes.len() as u64 {
            self.bytes = read_at(&mut self.file, offset, length.max(WINDOW_BYTES) as u64)?;
            self.offset = offset;
        }
        let rest = &self.bytes[(offset - self.offset) as usize..];
        Ok(&rest[..length.min(rest.len())])
    }
}
