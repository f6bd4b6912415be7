//! The user's corrections, step by step.

use super::Store;
use super::sql::{Fallible, column, documents, json};
use crate::{Corrections, Recording};
use rhythmoscope_formats::FileError;
use rusqlite::Connection;
use std::collections::HashSet;

/// A recording's corrections, and the steps on either side of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CorrectionHistory {
    /// Those that hold.
    pub corrections: Corrections,
    /// Whether a step can be taken back.
    pub can_undo: bool,
    /// Whether one can be taken again.
    pub can_redo: bool,
}

impl Store {
    /// A recording's corrections.
    pub fn history(&self, recording: &Recording) -> Result<CorrectionHistory, FileError> {
        let Some(recording) = self.identify(recording)? else { return Ok(CorrectionHistory::default()) };
        self.read(|database| {
            let last = "SELECT corrections FROM steps WHERE recording = ? AND is_undone = ? ORDER BY id DESC LIMIT 1";
            let [done, undone] = [false, true].map(|is_undone| documents(database, last, (recording, is_undone)));
            let (mut done, undone): (Vec<Corrections>, _) = (done?, undone?);
            Ok(CorrectionHistory { can_undo: !done.is_empty(), can_redo: !undone.is_empty(), corrections: done.pop().unwrap_or_default() })
        })
    }

    /// Takes a step, after which the undone ones are gone.
    pub fn correct(&self, recording: &Recording, corrections: &Corrections) -> Result<(), FileError> {
        let recording = self.identify_or_add(recording)?;
        self.change(|database| {
            database.execute("DELETE FROM steps WHERE recording = ? AND is_undone", [recording])?;
            database.execute(
                "INSERT INTO steps (recording, corrections) VALUES (?, ?)",
                (recording, json(corrections)?),
            )?;
            add_cue_names(database, corrections.placed.iter().map(|cue| &*cue.name))
        })
    }

    /// Takes the last step back.
    pub fn undo(&self, recording: &Recording) -> Result<(), FileError> {
        self.flip("SELECT max(id) FROM steps WHERE recording = ? AND NOT is_undone", recording)
    }

    /// Takes an undone step again.
    pub fn redo(&self, recording: &Recording) -> Result<(), FileError> {
        self.flip("SELECT min(id) FROM steps WHERE recording = ? AND is_undone", recording)
    }

    fn flip(&self, step: &str, recording: &Recording) -> Result<(), FileError> {
        let update = format!("UPDATE steps SET is_undone = NOT is_undone WHERE id = ({step})");
        let recording = self.identify(recording)?;
        self.change(|database| Ok(database.execute(&update, [recording]).map(drop)?))
    }

    /// Every name that a correction or a template has given a cue.
    pub(crate) fn cue_names(&self) -> Result<HashSet<String>, FileError> {
        self.read(|database| Ok(column(database, "SELECT name FROM cue_names", [])?.into_iter().collect()))
    }

    pub(crate) fn remember_cue_names<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
    ) -> Result<(), FileError> {
        self.change(|database| add_cue_names(database, names))
    }
}

fn add_cue_names<'a>(database: &Connection, mut names: impl Iterator<Item = &'a str>) -> Fallible<()> {
    Ok(names.try_for_each(|name| {
        database.execute("INSERT OR IGNORE INTO cue_names VALUES (?)", [name]).map(drop)
    })?)
}
