//! The start of a file, which tells its kind, or all of a file that is not too large.

use crate::{FileError, InFile};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Up to `length` bytes; fewer where the file ends.
pub(crate) fn read_head(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A whole file, unless it is larger than `what`, such as "a playlist", may be. That is told before any reading,
/// and of a pipe as soon as it has given too much.
pub fn read_limited(path: &Path, largest_mb: u64, what: &str) -> Result<Vec<u8>, FileError> {
    let (file, mut bytes) = (File::open(path).in_file(path)?, Vec::new());
    let largest_bytes = largest_mb << 20;
    if file.metadata().in_file(path)?.len() > largest_bytes
        || file.take(largest_bytes + 1).read_to_end(&mut bytes).in_file(path)? as u64 > largest_bytes
    {
        return Err(FileError::new(path, format!("{what} may be at most {largest_mb} MB")));
    }
    Ok(bytes)
}
