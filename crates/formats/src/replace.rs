//! Writing that never leaves half a file.

use crate::{FileError, InFile};
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;
use tempfile::NamedTempFile;

/// How the name begins of what a kill may leave behind.
pub(crate) const TEMPORARY_PREFIX: &str = ".rhythmoscope-";

/// Writes a temporary file beside `path` and renames it, so that a failure, a kill or a full disk
/// leaves the old file whole. A link is followed, and an old file's permissions are kept.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), FileError> {
    let write_all = |file: &File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer)?;
        writer.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
    };
    if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
        // A device or a pipe is written to, never replaced; a folder fails here.
        return File::create(path).and_then(|file| write_all(&file)).in_file(path);
    }
    replace_with(path, |temporary| write_all(temporary.as_file()).in_file(path))
}

/// The same for one who needs the temporary file itself, as to read it back.
pub(crate) fn replace_with(
    path: &Path,
    fill: impl FnOnce(&mut NamedTempFile) -> Result<(), FileError>,
) -> Result<(), FileError> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(FileError::new(path, "its folder does not exist"));
    }
    // Made as an ordinary file, since the default for temporary ones is private to the user.
    let mut temporary = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder, |name| File::create_new(name))
        .in_file(path)?;
    if let Ok(old) = fs::metadata(&target) {
        // Some file systems have no permissions to keep.
        let _ = temporary.as_file().set_permissions(old.permissions());
    }
    fill(&mut temporary)?;
    temporary.as_file().sync_all().in_file(path)?;
    temporary.persist(&target).map(drop).map_err(|failure| FileError::new(path, failure.error))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("cues.xml");
        replace_file(&path, |out| out.write_all(b"old")).unwrap();
        let failure =
            replace_file(&path, |out| out.write_all(b"half").and(Err(io::Error::other("disk full"))));
        assert!(failure.unwrap_err().to_string().ends_with("cues.xml: disk full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
