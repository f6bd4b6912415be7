//! Whether a program, such as a recorder or a browser, has a file open for writing.
//!
//! Each system is asked in its own way. None knows of a program on another computer.

use std::path::Path;

/// By the open files in `/proc`. A read lease would be quicker, but network drives refuse one without a writer.
#[cfg(target_os = "linux")]
pub(super) fn exist_for(path: &Path) -> bool {
    use std::fs;
    use std::os::unix::fs::MetadataExt;

    let Ok(path) = path.canonicalize() else { return false };
    let inode = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    let mut descriptors = entries("/proc".as_ref()).flat_map(|process| entries(&process.join("fd")));
    descriptors.any(|link| {
        // A sandboxed program may see the file in another folder. The link's permissions are the open mode.
        fs::read_link(&link).is_ok_and(|open| open.file_name() == path.file_name())
            && fs::symlink_metadata(&link).is_ok_and(|link| !link.permissions().readonly())
            && inode(&link) == inode(&path)
    })
}

/// By `lsof`, which comes with macOS.
#[cfg(all(unix, not(target_os = "linux")))]
pub(super) fn exist_for(path: &Path) -> bool {
    let listing = std::process::Command::new("/usr/sbin/lsof").args(["-F", "a", "--"]).arg(path).output();
    // The field `a` is the access: to read, to write, or to update.
    listing.is_ok_and(|it| it.stdout.split(|&byte| byte == b'\n').any(|field| matches!(field, b"aw" | b"au")))
}

/// By asking for the file on the condition that nobody writes to it.
#[cfg(windows)]
pub(super) fn exist_for(path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;

    const SHARE_READ_AND_DELETE: u32 = 0x1 | 0x4;
    const SHARING_VIOLATION: i32 = 32;
    let opened = std::fs::File::options().read(true).share_mode(SHARE_READ_AND_DELETE).open(path);
    opened.is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}
