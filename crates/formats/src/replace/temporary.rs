//! Hidden temporary files, and clearing away those that an interruption or a kill leaves.

use super::writers;
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// How their names begin. Six random letters and digits follow.
pub(crate) const PREFIX: &str = ".rhythmoscope-";
const RANDOM_CHARS: usize = 6;

/// Those of this process.
static IN_USE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// Each folder is looked through once, or a folder of many tracks would cost their square.
static CLEARED_FOLDERS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// It is deleted when dropped. Other processes see that it is in use, for as long as this one lives.
pub(super) struct Temporary {
    file: NamedTempFile,
    _listing: Listing,
}

/// A name in [`IN_USE`].
struct Listing(PathBuf);

impl Temporary {
    pub fn in_folder(folder: &Path) -> io::Result<Self> {
        clear_leftovers(folder);
        let mut in_use = IN_USE.lock();
        let file =
            tempfile::Builder::new().prefix(PREFIX).rand_bytes(RANDOM_CHARS).make_in(folder, create)?;
        in_use.insert(file.path().to_owned());
        Ok(Self { _listing: Listing(file.path().to_owned()), file })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn rename_to(self, target: &Path) -> io::Result<()> {
        self.file.persist(target).map(drop).map_err(|failure| failure.error)
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        IN_USE.lock().remove(&self.0);
    }
}

/// As an ordinary file, since the default for temporary ones is private to the user.
fn create(path: &Path) -> io::Result<File> {
    let try_another_name = || Err(ErrorKind::AlreadyExists.into());
    if !is_our_name(path) {
        return try_another_name();
    }
    let file = File::create_new(path)?;
    // On Windows a lock would keep us from reading the file back. Some file systems have no locks.
    let was_taken_for_a_leftover = cfg!(unix) && file.lock().is_ok() && !path.exists();
    if was_taken_for_a_leftover {
        return try_another_name();
    }
    Ok(file)
}

/// Deletes this process's unfinished files, and holds up every further write. Call it just before exiting.
pub fn abandon_writes() {
    let in_use = IN_USE.lock();
    in_use.iter().for_each(|path| _ = fs::remove_file(path));
    std::mem::forget(in_use);
}

/// Deletes the temporary files that killed runs have left in a folder.
pub fn clear_leftovers(folder: &Path) {
    if !CLEARED_FOLDERS.lock().insert(folder.to_owned()) {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if is_our_name(&entry.path())
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::open(entry.path())
            && if cfg!(unix) { file.try_lock_shared().is_ok() } else { !writers::exist_for(&entry.path()) }
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A word, as in `.rhythmoscope-backup`, is more likely the user's.
fn is_our_name(path: &Path) -> bool {
    path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX)).is_some_and(|rest| {
        rest.len() == RANDOM_CHARS
            && rest.bytes().all(|letter| letter.is_ascii_alphanumeric())
            && !rest.bytes().all(|letter| letter.is_ascii_lowercase())
    })
}
