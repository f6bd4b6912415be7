//! What a file has besides its bytes, and would lose to a new file that is renamed over it.

use super::temporary::Temporary;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

/// A rename asks only the folder's permission.
pub(super) fn check_writable(path: &Path) -> io::Result<()> {
    let Ok(old) = fs::metadata(path) else { return Ok(()) };
    let is_denied = |error: io::Error| error.kind() == ErrorKind::PermissionDenied;
    if old.permissions().readonly() {
        Err(io::Error::other("the file is read-only"))
    } else if File::options().write(true).open(path).is_err_and(is_denied) {
        Err(io::Error::other("you may not write to this file"))
    } else {
        Ok(())
    }
}

/// Gives `new` all that `old` has, or says what it cannot have.
pub(super) fn keep_all(old: &Path, new: &Temporary) -> io::Result<()> {
    if let names @ 2.. = count_names(old)? {
        let cause =
            format!("it has {names} names (hard links), which tagging would part; tag a copy instead");
        return Err(io::Error::other(cause));
    }
    if cfg!(target_os = "macos") {
        // Only the system's own copy brings the Finder's tags and comments, and the access lists.
        fs::copy(old, new.path())?;
        new.file().set_len(0)?;
    }
    carry_over(old, new.file())
}

/// Tries each, and returns the first failure.
pub(super) fn carry_over(old: &Path, new: &File) -> io::Result<()> {
    let metadata = fs::metadata(old)?;
    let owner =
        keep_owner(&metadata, new).or(Err("it belongs to another user or group, and would become yours"));
    // Some file systems have no permissions to keep.
    let _ = new.set_permissions(metadata.permissions());
    let extended = keep_extended(old, new).or(Err("its labels or access rights could not be kept"));
    let created = keep_creation_date(&metadata, new).or(Err("its creation date could not be kept"));
    owner.and(extended).and(created).map_err(io::Error::other)
}

#[cfg(unix)]
fn count_names(path: &Path) -> io::Result<u64> {
    Ok(std::os::unix::fs::MetadataExt::nlink(&fs::metadata(path)?))
}

#[cfg(windows)]
fn count_names(path: &Path) -> io::Result<u64> {
    Ok(winapi_util::file::information(File::open(path)?)?.number_of_links())
}

fn keep_owner(_old: &Metadata, _new: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let own = _new.metadata()?;
        // The group may be ours to give where the user is not.
        if own.gid() != _old.gid() {
            fchown(_new, None, Some(_old.gid()))?;
        }
        if own.uid() != _old.uid() {
            fchown(_new, Some(_old.uid()), None)?;
        }
    }
    Ok(())
}

/// A file manager's labels, ratings and comments, and access lists.
fn keep_extended(_old: &Path, _new: &File) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use xattr::FileExt;
        // A file system without them cannot list them.
        for name in xattr::list(_old).into_iter().flatten() {
            let value = xattr::get(_old, &name)?.unwrap_or_default();
            // The system's own labels are there already, and are not ours to set.
            if _new.get_xattr(&name)?.as_ref() != Some(&value) {
                _new.set_xattr(&name, &value)?;
            }
        }
    }
    Ok(())
}

/// Linux has no call that sets it.
fn keep_creation_date(_old: &Metadata, _new: &File) -> io::Result<()> {
    #[cfg(target_os = "macos")]
    use std::os::macos::fs::FileTimesExt;
    #[cfg(windows)]
    use std::os::windows::fs::FileTimesExt;
    #[cfg(any(target_os = "macos", windows))]
    if let Ok(created) = _old.created() {
        _new.set_times(fs::FileTimes::new().set_created(created))?;
    }
    Ok(())
}
