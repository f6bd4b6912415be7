//! Telling that a file has changed, at a cost that does not grow with the file.

use crate::{FileError, InFile};
use std::fs::{File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// How much of each end of a file is compared. Tags lie there, and taggers can keep a file's date.
const COMPARED_BYTES: u64 = 64 << 10;

/// A digest of a file's size, its dates and its two ends. The default is that of a path without a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    /// Of its size and its dates, which are known without reading it.
    pub glance: i64,
    /// Of its two ends.
    pub ends: i64,
}

impl Stamp {
    /// Take it before reading the file, so that a change in the meantime counts as one.
    pub fn of(path: &Path) -> Result<Self, FileError> {
        // Opening a pipe would wait for ever.
        if path.is_file() { digest(path).in_file(path) } else { Ok(Self::default()) }
    }

    /// Whether the file still has its size and its dates. It is quick enough to ask of a whole library.
    pub fn seems_to_hold(self, path: &Path) -> bool {
        path.metadata().and_then(|metadata| glance(&metadata)).is_ok_and(|glance| glance == self.glance)
    }

    /// Fails unless the file is still as it was.
    pub fn check(self, path: &Path) -> Result<(), FileError> {
        match Self::of(path)? == self {
            true => Ok(()),
            false => Err(FileError::new(path, "another program changed it meanwhile; try again")),
        }
    }
}

fn digest(path: &Path) -> io::Result<Stamp> {
    let (mut file, mut ends) = (File::open(path)?, Vec::new());
    for offset in [0, file.metadata()?.len().saturating_sub(COMPARED_BYTES)] {
        file.seek(SeekFrom::Start(offset))?;
        (&file).take(COMPARED_BYTES).read_to_end(&mut ends)?;
    }
    let mut hasher = DefaultHasher::new();
    ends.hash(&mut hasher);
    // Last, and by its name, so that a change while the ends were read shows too.
    Ok(Stamp { glance: glance(&path.metadata()?)?, ends: hasher.finish().cast_signed() })
}

fn glance(metadata: &Metadata) -> io::Result<i64> {
    let mut hasher = DefaultHasher::new();
    (metadata.len(), metadata.modified()?).hash(&mut hasher);
    #[cfg(unix)]
    {
        // No program can set this date back.
        use std::os::unix::fs::MetadataExt;
        (metadata.ctime(), metadata.ctime_nsec()).hash(&mut hasher);
    }
    Ok(hasher.finish().cast_signed())
}
