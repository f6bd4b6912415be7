//! What the Library page lists.

use super::Store;
use super::sql::{bytes_of, column};
use rhythmoscope_formats::{FileError, path_from_bytes};
use std::path::PathBuf;

const IS_OF_LAST_REMOVAL: &str = "removal = (SELECT max(removal) FROM listed)";

#[derive(Clone, Copy)]
pub(crate) enum Listed {
    Tracks,
    Libraries,
}

impl Listed {
    fn name(self) -> &'static str {
        ["track", "library"][self as usize]
    }
}

impl Store {
    /// In the order in which they were added.
    pub(crate) fn listed(&self, kind: Listed) -> Result<Vec<PathBuf>, FileError> {
        let query = "SELECT path FROM listed WHERE kind = ? AND removal IS NULL ORDER BY rowid";
        self.read(|database| {
            Ok(column(database, query, [kind.name()])?.into_iter().map(path_from_bytes).collect())
        })
    }

    pub(crate) fn list(&self, kind: Listed, paths: &[PathBuf]) -> Result<(), FileError> {
        let insert = "INSERT INTO listed (kind, path) VALUES (?, ?) ON CONFLICT DO UPDATE SET removal = NULL";
        self.change(|database| {
            let mut insert = database.prepare(insert)?;
            Ok(paths.iter().try_for_each(|path| insert.execute((kind.name(), bytes_of(path))).map(drop))?)
        })
    }

    /// Takes tracks off the list, as one step that can be undone.
    pub(crate) fn unlist(&self, paths: &[PathBuf]) -> Result<(), FileError> {
        self.change(|database| {
            let next = "SELECT coalesce(max(removal), 0) + 1 FROM listed";
            let removal: i64 = database.query_row(next, [], |row| row.get(0))?;
            let mut update =
                database.prepare("UPDATE listed SET removal = ? WHERE kind = 'track' AND path = ?")?;
            Ok(paths.iter().try_for_each(|path| update.execute((removal, bytes_of(path))).map(drop))?)
        })
    }

    /// How many tracks [`Store::undo_removal`] would bring back.
    pub(crate) fn last_removed(&self) -> Result<usize, FileError> {
        let query = format!("SELECT count(*) FROM listed WHERE {IS_OF_LAST_REMOVAL}");
        self.read(|database| Ok(database.query_row(&query, [], |row| row.get::<_, u32>(0))? as usize))
    }

    pub(crate) fn undo_removal(&self) -> Result<(), FileError> {
        let update = format!("UPDATE listed SET removal = NULL WHERE {IS_OF_LAST_REMOVAL}");
        self.change(|database| Ok(database.execute_batch(&update)?))
    }

    pub(crate) fn forget_removals(&self) -> Result<(), FileError> {
        self.change(|database| Ok(database.execute_batch("DELETE FROM listed WHERE removal IS NOT NULL")?))
    }
}
