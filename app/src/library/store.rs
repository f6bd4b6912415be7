//! The database of what cannot be analysed again. Each change is one transaction, so a kill loses none.

use parking_lot::Mutex;
use rhythmoscope_formats::export::serato::Change;
use rhythmoscope_formats::export::{AudioPrint, Corrections};
use rhythmoscope_formats::{FileError, InFile, path_from_bytes};
use rusqlite::types::FromSql;
use rusqlite::{Connection, Params, Row, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::HashSet;
use std::error::Error;
use std::path::{Path, PathBuf};

/// "Rhyt", in the file's header.
const APPLICATION_ID: i32 = 0x5268_7974;
/// Each takes the schema one version on. Append, and never edit.
const MIGRATIONS: [&str; 2] = [include_str!("schema-1.sql"), include_str!("schema-2.sql")];

const IS_OF_LAST_REMOVAL: &str = "removal = (SELECT max(removal) FROM listed)";
/// So many prints are compared one by one. More are first narrowed down by their next level.
const FEW_PRINTS: usize = 8;

type Fallible<T> = Result<T, Box<dyn Error>>;

/// What the Library page lists.
#[derive(Clone, Copy)]
pub(super) enum Listed {
    Tracks,
    Libraries,
}

impl Listed {
    fn name(self) -> &'static str {
        ["track", "library"][self as usize]
    }
}

/// A recording's corrections, and the steps on either side of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    /// Those that hold.
    pub corrections: Corrections,
    /// Whether a step can be taken back.
    pub can_undo: bool,
    /// Whether one can be taken again.
    pub can_redo: bool,
}

/// One tagging of one file.
pub(super) struct TaggingRecord {
    /// Rises with time.
    pub id: i64,
    pub path: PathBuf,
    /// The date that it gave the file. Version 1 kept none.
    pub modified_ns: Option<i64>,
}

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

    fn read<T>(&self, read: impl FnOnce(&Connection) -> Fallible<T>) -> Result<T, FileError> {
        read(&self.connection.lock()).in_file(&self.path)
    }

    fn change(&self, change: impl FnOnce(&Transaction) -> Fallible<()>) -> Result<(), FileError> {
        let mut connection = self.connection.lock();
        let transaction =
            connection.transaction_with_behavior(TransactionBehavior::Immediate).in_file(&self.path)?;
        change(&transaction).in_file(&self.path)?;
        transaction.commit().in_file(&self.path)
    }

    /// A recording's corrections.
    pub fn history(&self, print: &AudioPrint) -> Result<History, FileError> {
        self.read(|database| {
            let Some(recording) = find(database, print)? else { return Ok(History::default()) };
            let last = "SELECT corrections FROM steps WHERE recording = ? AND is_undone = ? ORDER BY id DESC LIMIT 1";
            let [done, undone] = [false, true].map(|is_undone| documents(database, last, (recording, is_undone)));
            let (mut done, undone): (Vec<Corrections>, _) = (done?, undone?);
            Ok(History { can_undo: !done.is_empty(), can_redo: !undone.is_empty(), corrections: done.pop().unwrap_or_default() })
        })
    }

    /// Takes a step, after which the undone ones are gone.
    pub fn correct(&self, print: &AudioPrint, corrections: &Corrections) -> Result<(), FileError> {
        self.change(|database| {
            let recording = find_or_add(database, print)?;
            database.execute("DELETE FROM steps WHERE recording = ? AND is_undone", [recording])?;
            database.execute(
                "INSERT INTO steps (recording, corrections) VALUES (?, ?)",
                (recording, json(corrections)?),
            )?;
            add_cue_names(database, corrections.placed.iter().map(|cue| &*cue.name))
        })
    }

    /// Takes the last step back.
    pub fn undo(&self, print: &AudioPrint) -> Result<(), FileError> {
        self.flip("SELECT max(id) FROM steps WHERE recording = ? AND NOT is_undone", print)
    }

    /// Takes an undone step again.
    pub fn redo(&self, print: &AudioPrint) -> Result<(), FileError> {
        self.flip("SELECT min(id) FROM steps WHERE recording = ? AND is_undone", print)
    }

    fn flip(&self, step: &str, print: &AudioPrint) -> Result<(), FileError> {
        let update = format!("UPDATE steps SET is_undone = NOT is_undone WHERE id = ({step})");
        self.change(|database| Ok(database.execute(&update, [find(database, print)?]).map(drop)?))
    }

    /// Every name that a correction or a template has given a cue.
    pub fn cue_names(&self) -> Result<HashSet<String>, FileError> {
        self.read(|database| Ok(column(database, "SELECT name FROM cue_names", [])?.into_iter().collect()))
    }

    pub(super) fn remember_cue_names<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
    ) -> Result<(), FileError> {
        self.change(|database| add_cue_names(database, names))
    }

    /// What taggings have made of a recording's tags, and of those of any file at a path. Each has its id.
    pub(super) fn changes(&self, print: &AudioPrint, path: &Path) -> Result<Vec<(i64, Change)>, FileError> {
        let query = "SELECT json_array(id, json(change)) FROM changes \
                     WHERE recording = ? OR id IN (SELECT change FROM tagged_files WHERE path = ?)";
        self.read(|database| documents(database, query, (find(database, print)?, bytes_of(path))))
    }

    pub(super) fn files_with(&self, change: i64) -> Result<Vec<TaggingRecord>, FileError> {
        let query = "SELECT id, path, modified_ns FROM tagged_files WHERE change = ?";
        let record = |(id, path, modified_ns)| TaggingRecord { id, path: path_from_bytes(path), modified_ns };
        self.read(|database| Ok(rows(database, query, [change])?.into_iter().map(record).collect()))
    }

    pub(super) fn add_tagging(
        &self,
        print: &AudioPrint,
        path: &Path,
        modified_ns: Option<i64>,
        change: &Change,
    ) -> Result<(), FileError> {
        self.change(|database| {
            let change = (find_or_add(database, print)?, json(change)?);
            let known = "SELECT id FROM changes WHERE recording = ? AND change = ?";
            let id = match column(database, known, change.clone())?.pop() {
                Some(id) => id,
                None => database
                    .prepare("INSERT INTO changes (recording, change) VALUES (?, ?)")?
                    .insert(change)?,
            };
            let insert = "INSERT INTO tagged_files (change, path, modified_ns) VALUES (?, ?, ?)";
            Ok(database.execute(insert, (id, bytes_of(path), modified_ns)).map(drop)?)
        })
    }

    /// The digest of each library that was written there, and whether it was a copy of the user's.
    pub(super) fn documents_at(&self, path: &Path) -> Result<Vec<(i64, bool)>, FileError> {
        self.read(|database| {
            rows(database, "SELECT digest, is_copy FROM documents WHERE path = ?", [bytes_of(path)])
        })
    }

    pub(super) fn add_document(&self, path: &Path, digest: i64, is_copy: bool) -> Result<(), FileError> {
        let insert = "REPLACE INTO documents VALUES (?, ?, ?)";
        self.change(|database| Ok(database.execute(insert, (bytes_of(path), digest, is_copy)).map(drop)?))
    }

    pub(super) fn copies_of(&self, source: &Path) -> Result<Vec<i64>, FileError> {
        self.read(|database| {
            column(database, "SELECT digest FROM copies WHERE source = ?", [bytes_of(source)])
        })
    }

    pub(super) fn add_copy(&self, source: &Path, digest: i64) -> Result<(), FileError> {
        let insert = "INSERT OR IGNORE INTO copies VALUES (?, ?)";
        self.change(|database| Ok(database.execute(insert, (bytes_of(source), digest)).map(drop)?))
    }

    /// In the order in which they were added.
    pub(super) fn listed(&self, kind: Listed) -> Result<Vec<PathBuf>, FileError> {
        let query = "SELECT path FROM listed WHERE kind = ? AND removal IS NULL ORDER BY rowid";
        self.read(|database| {
            Ok(column(database, query, [kind.name()])?.into_iter().map(path_from_bytes).collect())
        })
    }

    pub(super) fn list(&self, kind: Listed, paths: &[PathBuf]) -> Result<(), FileError> {
        let insert = "INSERT INTO listed (kind, path) VALUES (?, ?) ON CONFLICT DO UPDATE SET removal = NULL";
        self.change(|database| {
            let mut insert = database.prepare(insert)?;
            Ok(paths.iter().try_for_each(|path| insert.execute((kind.name(), bytes_of(path))).map(drop))?)
        })
    }

    /// Takes tracks off the list, as one step that can be undone.
    pub(super) fn unlist(&self, paths: &[PathBuf]) -> Result<(), FileError> {
        self.change(|database| {
            let next = "SELECT coalesce(max(removal), 0) + 1 FROM listed";
            let removal: i64 = database.query_row(next, [], |row| row.get(0))?;
            let mut update =
                database.prepare("UPDATE listed SET removal = ? WHERE kind = 'track' AND path = ?")?;
            Ok(paths.iter().try_for_each(|path| update.execute((removal, bytes_of(path))).map(drop))?)
        })
    }

    /// How many tracks [`Store::undo_removal`] would bring back.
    pub(super) fn last_removed(&self) -> Result<usize, FileError> {
        let query = format!("SELECT count(*) FROM listed WHERE {IS_OF_LAST_REMOVAL}");
        self.read(|database| Ok(database.query_row(&query, [], |row| row.get::<_, u32>(0))? as usize))
    }

    pub(super) fn undo_removal(&self) -> Result<(), FileError> {
        let update = format!("UPDATE listed SET removal = NULL WHERE {IS_OF_LAST_REMOVAL}");
        self.change(|database| Ok(database.execute_batch(&update)?))
    }

    pub(super) fn forget_removals(&self) -> Result<(), FileError> {
        self.change(|database| Ok(database.execute_batch("DELETE FROM listed WHERE removal IS NOT NULL")?))
    }

    pub(super) fn choice<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>, FileError> {
        self.read(|database| {
            Ok(documents(database, "SELECT value FROM choices WHERE name = ?", [name])?.pop())
        })
    }

    pub(super) fn choose(&self, name: &str, value: &impl Serialize) -> Result<(), FileError> {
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

fn column<T: FromSql>(database: &Connection, query: &str, values: impl Params) -> Fallible<Vec<T>> {
    Ok(database.prepare(query)?.query_map(values, |row| row.get(0))?.collect::<Result<_, _>>()?)
}

fn rows<T>(database: &Connection, query: &str, values: impl Params) -> Fallible<Vec<T>>
where
    T: for<'a> TryFrom<&'a Row<'a>, Error = rusqlite::Error>,
{
    Ok(database.prepare(query)?.query_map(values, |row| T::try_from(row))?.collect::<Result<_, _>>()?)
}

/// A column of JSON.
fn documents<T: DeserializeOwned>(
    database: &Connection,
    query: &str,
    values: impl Params,
) -> Fallible<Vec<T>> {
    column(database, query, values)?.into_iter().map(parse).collect()
}

fn parse<T: DeserializeOwned>(text: String) -> Fallible<T> {
    serde_json::from_str(&text).map_err(|error| format!("the database is damaged: {error}").into())
}

fn json(value: &impl Serialize) -> Fallible<String> {
    Ok(serde_json::to_string(value)?)
}

fn find(database: &Connection, print: &AudioPrint) -> Fallible<Option<i64>> {
    find_among(database, print, &[])
}

/// The oldest match among the prints that begin with these levels. A match may be one off in each level.
fn find_among(database: &Connection, print: &AudioPrint, first_levels: &[i16]) -> Fallible<Option<i64>> {
    // Every digit sorts before the colon.
    let query = "SELECT json_array(id, json(print)) FROM recordings \
                 WHERE duration_ms = ?1 AND levels BETWEEN ?2 AND ?2 || ':' LIMIT ?3";
    let values = (print.duration_ms, sortable(first_levels), FEW_PRINTS as u32 + 1);
    let found: Vec<(i64, AudioPrint)> = documents(database, query, values)?;
    let Some(level) = print.levels.get(first_levels.len()).filter(|_| found.len() > FEW_PRINTS) else {
        return Ok(found.into_iter().filter(|(_, known)| known.matches(print)).map(|(id, _)| id).min());
    };
    let near = level.saturating_sub(1)..=level.saturating_add(1);
    let ids = near.map(|level| find_among(database, print, &[first_levels, &[level]].concat()));
    Ok(ids.collect::<Fallible<Vec<_>>>()?.into_iter().flatten().min())
}

/// As the column `levels` has them.
fn sortable(levels: &[i16]) -> String {
    levels.iter().map(|&level| format!("{:05}", i32::from(level) - i32::from(i16::MIN))).collect()
}

fn find_or_add(database: &Connection, print: &AudioPrint) -> Fallible<i64> {
    if let Some(id) = find(database, print)? {
        return Ok(id);
    }
    database.execute(
        "INSERT INTO recordings (duration_ms, print, levels) VALUES (?, ?, ?)",
        (print.duration_ms, json(print)?, sortable(&print.levels)),
    )?;
    Ok(database.last_insert_rowid())
}

fn add_cue_names<'a>(database: &Connection, mut names: impl Iterator<Item = &'a str>) -> Fallible<()> {
    Ok(names.try_for_each(|name| {
        database.execute("INSERT OR IGNORE INTO cue_names VALUES (?)", [name]).map(drop)
    })?)
}

fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}
