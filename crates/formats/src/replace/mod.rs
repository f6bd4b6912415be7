//! Writing that never leaves half a file, and never takes the place of another program's work.

mod attributes;
mod stamp;
mod temporary;
mod writers;

pub use stamp::Stamp;
pub(crate) use temporary::PREFIX as TEMPORARY_PREFIX;
pub use temporary::{abandon_writes, clear_leftovers};

use crate::{FileError, InFile};
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use temporary::Temporary;

/// Writes a temporary file beside `path` and renames it, so that a failure, a kill or a full disk
/// leaves the old file whole. A link is followed, and an old file's attributes are kept where they can be.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), FileError> {
    if is_special(path) {
        return File::create(path).and_then(|file| write_buffered(&file, write)).in_file(path);
    }
    let replacement = Replacement::begin(path)?;
    replacement.write(write)?;
    replacement.commit(|| Ok(()))
}

/// A device or a pipe is written to, and never replaced. A folder is neither.
pub fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|old| !old.is_file())
}

fn write_buffered(
    file: &File,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::new(file);
    write(&mut writer)?;
    writer.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
}

/// The same in steps, for one who checks or records the new file first. Dropping it leaves the old one.
pub struct Replacement {
    /// As the user named it, and with its links followed.
    path: PathBuf,
    target: PathBuf,
    temporary: Temporary,
}

impl Replacement {
    /// Begins a file that can be made again, such as a report.
    pub fn begin(path: &Path) -> Result<Self, FileError> {
        let replacement = Self::empty(path)?;
        // A report is worth more than its predecessor's label.
        let _ = attributes::carry_over(&replacement.target, replacement.file());
        Ok(replacement)
    }

    /// Begins a new state of one of the user's tracks, and refuses if anything of the old one would be lost.
    pub(crate) fn of_track(path: &Path) -> Result<Self, FileError> {
        let replacement = Self::empty(path)?;
        if replacement.target.exists() {
            check_no_writer(path)?;
            attributes::keep_all(&replacement.target, &replacement.temporary).in_file(path)?;
        }
        Ok(replacement)
    }

    fn empty(path: &Path) -> Result<Self, FileError> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = folder_of(&target);
        if !folder.is_dir() {
            return Err(FileError::new(path, "its folder does not exist"));
        }
        attributes::check_writable(&target).in_file(path)?;
        let temporary = Temporary::in_folder(folder).in_file(path)?;
        Ok(Self { path: path.to_owned(), target, temporary })
    }

    pub(crate) fn file(&self) -> &File {
        self.temporary.file()
    }

    /// Where the new file lies until it is committed.
    pub fn draft(&self) -> &Path {
        self.temporary.path()
    }

    /// Fills the new file.
    pub fn write(
        &self,
        write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), FileError> {
        write_buffered(self.file(), write).in_file(&self.path)
    }

    /// Puts it in the old one's place. Nothing that could wait lies between `last_check` and the rename.
    pub fn commit(self, last_check: impl FnOnce() -> Result<(), FileError>) -> Result<(), FileError> {
        self.file().sync_all().in_file(&self.path)?;
        last_check()?;
        self.temporary.rename_to(&self.target).in_file(&self.path)
    }
}

/// A rename would cut the writer off, and lose all that it goes on to write.
pub(crate) fn check_no_writer(path: &Path) -> Result<(), FileError> {
    match writers::exist_for(path) {
        true => Err(FileError::new(path, "another program is still writing it; try again when that is done")),
        false => Ok(()),
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
