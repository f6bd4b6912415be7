//! A file's bytes by their offset, for readers that look ahead and step back.

use super::read_at;
use std::fs::File;
use std::io;

/// Several times the longest look ahead, so that few bytes are read twice.
const WINDOW_BYTES: usize = 256 << 10;

pub(super) struct Window {
    file: File,
    /// The length of the file.
    pub end: u64,
    offset: u64,
    bytes: Vec<u8>,
}

impl Window {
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
