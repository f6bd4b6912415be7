//! The record of what was written: it undoes a tagging, and tells our files from the user's.

use super::Store;
use super::recordings::{find, find_or_add};
use super::sql::{bytes_of, column, documents, json, rows};
use rhythmoscope_formats::dj::serato::Tagging;
use rhythmoscope_formats::export::AudioPrint;
use rhythmoscope_formats::{FileError, path_from_bytes};
use std::path::{Path, PathBuf};

/// One tagging of one file.
pub(crate) struct TaggingRecord {
    /// Rises with time.
    pub id: i64,
    pub path: PathBuf,
    /// The date that it gave the file. Version 1 kept none.
    pub modified_ns: Option<i64>,
}

impl Store {
    /// What taggings have made of a recording's tags, and of those of any file at a path. Each has its id.
    pub(crate) fn changes(&self, print: &AudioPrint, path: &Path) -> Result<Vec<(i64, Tagging)>, FileError> {
        let query = "SELECT json_array(id, json(change)) FROM changes \
                     WHERE recording = ? OR id IN (SELECT change FROM tagged_files WHERE path = ?)";
        self.read(|database| documents(database, query, (find(database, print)?, bytes_of(path))))
    }

    pub(crate) fn files_with(&self, change: i64) -> Result<Vec<TaggingRecord>, FileError> {
        let query = "SELECT id, path, modified_ns FROM tagged_files WHERE change = ?";
        let record = |(id, path, modified_ns)| TaggingRecord { id, path: path_from_bytes(path), modified_ns };
        self.read(|database| Ok(rows(database, query, [change])?.into_iter().map(record).collect()))
    }

    pub(crate) fn add_tagging(
        &self,
        print: &AudioPrint,
        path: &Path,
        modified_ns: Option<i64>,
        change: &Tagging,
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
    pub(crate) fn documents_at(&self, path: &Path) -> Result<Vec<(i64, bool)>, FileError> {
        self.read(|database| {
            rows(database, "SELECT digest, is_copy FROM documents WHERE path = ?", [bytes_of(path)])
        })
    }

    pub(crate) fn add_document(&self, path: &Path, digest: i64, is_copy: bool) -> Result<(), FileError> {
        let insert = "REPLACE INTO documents VALUES (?, ?, ?)";
        self.change(|database| Ok(database.execute(insert, (bytes_of(path), digest, is_copy)).map(drop)?))
    }

    pub(crate) fn copies_of(&self, source: &Path) -> Result<Vec<i64>, FileError> {
        self.read(|database| {
            column(database, "SELECT digest FROM copies WHERE source = ?", [bytes_of(source)])
        })
    }

    pub(crate) fn add_copy(&self, source: &Path, digest: i64) -> Result<(), FileError> {
        let insert = "INSERT OR IGNORE INTO copies VALUES (?, ?)";
        self.change(|database| Ok(database.execute(insert, (bytes_of(source), digest)).map(drop)?))
    }
}
