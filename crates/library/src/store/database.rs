//! The database's file and its versions, and the user's choices.

use super::sql::{Fallible, documents, json};
use parking_lot::Mutex;
use rhythmoscope::Settings;
use rhythmoscope_formats::{FileError, InFile};
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};

/// "Rhyt", in the file's header.
const APPLICATION_ID: i32 = 0x5268_7974;
/// Each takes the schema one version on. Append, and never edit.
const MIGRATIONS: [&str; 2] = [include_str!("schema-1.sql"), include_str!("schema-2.sql")];
const BPM_RANGE: &str = "bpm_range";

/// The user's database.
pub struct Store {
    path: PathBuf,
    connection: Mutex<Connection>,
}

impl Store {
    /// Where it lies unless the user says otherwise.
    pub fn usual_path() -> PathBuf {
        dirs::data_dir().unwrap_or_default().join("rhythmoscope").join("library.sqlite")
    }

    /// Makes it if need be. One that is damaged, another program's or of a later version is left as it is.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        path.parent().map_or(Ok(()), std::fs::create_dir_all).in_file(path)?;
        Self::with(path, Connection::open(path))
    }

    /// One that holds nothing and keeps nothing, in place of the one at `path`.
    pub fn unsaved(path: &Path) -> Result<Self, FileError> {
        Self::with(path, Connection::open_in_memory())
    }

    fn with(path: &Path, connection: rusqlite::Result<Connection>) -> Result<Self, FileError> {
        let store = Self { path: path.to_owned(), connection: Mutex::new(connection.in_file(path)?) };
        if store.read(version)? < MIGRATIONS.len() {
            store.change(|database| {
                // Asked again, since another program may have been quicker.
                MIGRATIONS[version(database)?..]
                    .iter()
                    .try_for_each(|migration| database.execute_batch(migration))?;
                database.pragma_update(None, "application_id", APPLICATION_ID)?;
                Ok(database.pragma_update(None, "user_version", MIGRATIONS.len() as i32)?)
            })?;
        }
        Ok(store)
    }

    /// Its file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn read<T>(&self, read: impl FnOnce(&Connection) -> Fallible<T>) -> Result<T, FileError> {
        read(&self.connection.lock()).in_file(&self.path)
    }

    pub(super) fn change<T>(&self, change: impl FnOnce(&Transaction) -> Fallible<T>) -> Result<T, FileError> {
        let mut connection = self.connection.lock();
        let transaction =
            connection.transaction_with_behavior(TransactionBehavior::Immediate).in_file(&self.path)?;
        let outcome = change(&transaction).in_file(&self.path)?;
        transaction.commit().in_file(&self.path).map(|()| outcome)
    }

    /// Differs after any change, by this program or another.
    pub(crate) fn revision(&self) -> Result<(i64, u64), FileError> {
        self.read(|database| {
            Ok((
                database.pragma_query_value(None, "data_version", |row| row.get(0))?,
                database.total_changes(),
            ))
        })
    }

    /// Those by which the app analyses its tracks.
    pub(crate) fn settings(&self) -> Result<Settings, FileError> {
        let mut settings = Settings::default();
        settings.bpm_range = self.choice(BPM_RANGE)?.unwrap_or(settings.bpm_range);
        Ok(settings)
    }

    pub(crate) fn choose_bpm_range(&self, range: [f32; 2]) -> Result<(), FileError> {
        self.choose(BPM_RANGE, &range)
    }

    /// What was last chosen under a name, such as a template or a folder.
    pub fn choice<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>, FileError> {
        self.read(|database| {
            Ok(documents(database, "SELECT value FROM choices WHERE name = ?", [name])?.pop())
        })
    }

    /// Keeps a choice.
    pub fn choose(&self, name: &str, value: &impl Serialize) -> Result<(), FileError> {
        self.change(|database| {
            Ok(database.execute("REPLACE INTO choices VALUES (?, ?)", (name, json(value)?)).map(drop)?)
        })
    }
}

/// 0 for a new file.
fn version(database: &Connection) -> Fallible<usize> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) \
                 FROM pragma_application_id, pragma_user_version";
    let known = MIGRATIONS.len() as i32;
    match database.query_row(query, [], |row| <(i32, i32, i32)>::try_from(row))? {
        (0, 0, 0) => Ok(0),
        (APPLICATION_ID, version, _) if (1..=known).contains(&version) => Ok(version as usize),
        (APPLICATION_ID, version, _) => Err(format!(
            "the database is of version {version}, from a later Rhythmoscope; this one reads version {known}"
        )
        .into()),
        _ => Err("this is another program's database".into()),
    }
}
