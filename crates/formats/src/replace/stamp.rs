//! Telling that a file has changed, at a cost that does not grow with the file.

use crate::{FileError, InFile};
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// How much of each end of a file is compared. Tags lie there, and taggers can keep a file's date.
const COMPARED_BYTES: u64 = 64 << 10;

/// A digest of a file's size, its dates and its two ends. The default is that of a path without a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp(u64);

impl Stamp {
    /// Take it before reading the file, so that a change in the meantime counts as one.
    pub fn of(path: &Path) -> Result<Self, FileError> {
        // Opening a pipe would wait for ever.
        if path.is_file() { digest(path).map(Self).in_file(path) } else { Ok(Self::default()) }
    }

    /// Fails unless the file is still as it was.
    pub fn check(self, path: &Path) -> Result<(), FileError> {
        match Self::of(path)? == self {
            true => Ok(()),
            false => Err(FileError::new(path, "another program changed it meanwhile; try again")),
        }
    }
}

fn digest(path: &Path) -> io::Result<u64> {
    let (mut file, mut ends) = (File::open(path)?, Vec::new());
    for offset in [0, file.metadata()?.len().saturating_sub(COMPARED_BYTES)] {
        file.seek(SeekFrom::Start(offset))?;
        (&file).take(COMPARED_BYTES).read_to_end(&mut ends)?;
    }
    // Last, and by its name, so that a change while the ends were read shows too.
    let (metadata, mut hasher) = (path.metadata()?, DefaultHasher::new());
    (ends, metadata.len(), metadata.modified()?).hash(&mut hasher);
    #[cfg(unix)]
    {
        // No program can set this date back.
        use std::os::unix::fs::MetadataExt;
        (metadata.ctime(), metadata.ctime_nsec()).hash(&mut hasher);
    }
    Ok(hasher.finish())
}
