//! The start of a file, which tells its kind.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Up to `length` bytes; fewer where the file ends.
pub(crate) fn read_head(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}
