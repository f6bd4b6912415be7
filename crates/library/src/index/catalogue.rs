//! The index's database: opening it, and making it again when it cannot be read.

use parking_lot::Mutex;
use rhythmoscope::recognition::Fingerprint;
use rhythmoscope_formats::FileError;
use rusqlite::{Connection, ErrorCode, Row};
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

/// Raise this whenever the schema or a posting file's layout changes.
const LAYOUT_VERSION: u32 = 2;
const VERSION: u32 = LAYOUT_VERSION << 16 | Fingerprint::VERSION;
const CATALOGUE: &str = "catalogue.sqlite";
/// No transaction is longer than the writing of one track.
const PATIENCE: Duration = Duration::from_secs(30);

/// The fingerprints of analysed files. Any number of threads and programs may use one folder at once.
///
/// A fault costs recognition at most, so it is told by [`Index::take_warning`] and fails nothing.
pub struct Index {
    home: IndexHome,
    warning: Mutex<Option<FileError>>,
    losses: AtomicU32,
}

enum IndexHome {
    /// Each use opens the catalogue anew, and so notices when it has been deleted or replaced.
    Folder(PathBuf),
    /// A database that SQLite deletes when the program ends, however it ends.
    Unsaved(Mutex<rusqlite::Result<Connection>>),
}

impl Index {
    /// The one in a folder, which is made if need be. Where that fails, an unsaved one with a warning.
    pub fn open(folder: PathBuf) -> Self {
        let saved = Self::at(IndexHome::Folder(folder));
        match saved.with(|database| database.execute_batch("BEGIN IMMEDIATE; COMMIT")) {
            Some(()) => saved,
            None => Self { warning: saved.warning, ..Self::unsaved() },
        }
    }

    /// The one in a folder, if there is one.
    pub(crate) fn existing(folder: PathBuf) -> Option<Self> {
        folder.join(CATALOGUE).is_file().then(|| Self::at(IndexHome::Folder(folder)))
    }

    /// One for this run alone. Its readers keep all postings in memory.
    pub fn unsaved() -> Self {
        Self::at(IndexHome::Unsaved(Mutex::new(connect("".as_ref()))))
    }

    fn at(home: IndexHome) -> Self {
        Self { home, warning: Mutex::default(), losses: AtomicU32::new(0) }
    }

    /// The first thing that has gone wrong since the last call.
    pub fn take_warning(&self) -> Option<FileError> {
        self.warning.lock().take()
    }

    /// Rises whenever something had to be thrown away.
    pub(crate) fn losses(&self) -> u32 {
        self.losses.load(Ordering::Relaxed)
    }

    pub(super) fn folder(&self) -> Option<&Path> {
        match &self.home {
            IndexHome::Folder(folder) => Some(folder),
            IndexHome::Unsaved(_) => None,
        }
    }

    /// Does some work on the catalogue. One that proves unreadable is replaced by an empty one first.
    pub(super) fn with<T>(&self, mut work: impl FnMut(&mut Connection) -> rusqlite::Result<T>) -> Option<T> {
        let folder = match &self.home {
            IndexHome::Folder(folder) => folder,
            IndexHome::Unsaved(database) => return self.kept(work(self.kept(database.lock().as_mut())?)),
        };
        let path = folder.join(CATALOGUE);
        if !path.exists() {
            // It may have been deleted, which is the user's right and worth no warning.
            self.losses.fetch_add(1, Ordering::Relaxed);
            self.kept(fs::create_dir_all(folder))?;
        }
        let mut attempt = || work(&mut connect(&path)?);
        match attempt() {
            Err(failure) if is_damage(&failure) => {
                self.note_loss();
                // Another thread may have been quicker. If the file stays, the second attempt says why.
                _ = fs::remove_file(&path);
                self.kept(attempt())
            }
            outcome => self.kept(outcome),
        }
    }

    /// Turns a failure into a warning.
    pub(super) fn kept<T>(&self, outcome: Result<T, impl Display>) -> Option<T> {
        outcome.map_err(|cause| self.warn(format_args!("the index of tracks cannot be kept: {cause}"))).ok()
    }

    pub(super) fn note_loss(&self) {
        self.losses.fetch_add(1, Ordering::Relaxed);
        self.warn("the index of tracks was damaged or of another version, and is made again");
    }

    fn warn(&self, cause: impl Display) {
        let place = self.folder().map_or_else(std::env::temp_dir, Path::to_owned);
        self.warning.lock().get_or_insert_with(|| FileError::new(&place, cause));
    }
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let database = Connection::open(path)?;
    database.busy_timeout(PATIENCE)?;
    database.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = NORMAL")?;
    match database.pragma_query_value(None, "user_version", |row| row.get(0))? {
        VERSION => {}
        0 => {
            database.execute_batch(include_str!("schema.sql"))?;
            database.execute_batch(&format!("PRAGMA user_version = {VERSION}; COMMIT"))?;
        }
        other => return Err(rusqlite::Error::IntegralValueOutOfRange(0, other.into())),
    }
    Ok(database)
}

/// The id in a row's first column. Ids index tables, so one that no library reaches counts as damage.
pub(super) fn id_in(row: &Row) -> rusqlite::Result<u32> {
    let id: u32 = row.get(0)?;
    if id < 1 << 24 { Ok(id) } else { Err(rusqlite::Error::IntegralValueOutOfRange(0, id.into())) }
}

/// Whether the fault lies in the file, and not in the disk or in another program's use of it.
fn is_damage(failure: &rusqlite::Error) -> bool {
    use ErrorCode::*;
    !matches!(
        failure.sqlite_error_code(),
        Some(
            CannotOpen
                | DatabaseBusy
                | DiskFull
                | OutOfMemory
                | PermissionDenied
                | ReadOnly
                | SystemIoFailure
        )
    )
}
