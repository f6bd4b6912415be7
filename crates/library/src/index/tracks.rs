//! The catalogue's row for each file.

use super::catalogue::{Index, id_in};
use crate::sealed;
use rhythmoscope::recognition::{Fingerprint, Landmark};
use rhythmoscope_formats::path_from_bytes;
use rhythmoscope_formats::replace::Stamp;
use rusqlite::{OptionalExtension, Row, TransactionBehavior};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file as it was when it was indexed.
#[derive(Clone, Copy)]
pub(crate) struct IndexedTrack {
    pub id: u32,
    pub stamp: Stamp,
    /// Files with the very same sound share it.
    pub digest: i64,
}

impl IndexedTrack {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        let stamp = Stamp { glance: row.get(1)?, ends: row.get(2)? };
        Ok(Self { id: id_in(row)?, stamp, digest: row.get(3)? })
    }
}

impl Index {
    /// Takes the fingerprint of a file in the state `stamp`, in place of an older one.
    pub fn add(&self, path: &Path, stamp: Stamp, fingerprint: &Fingerprint) {
        let Some(path) = real_bytes(path) else { return };
        let parts =
            (sealed::landmark_bytes(&fingerprint.landmarks), sealed::texture_bytes(&fingerprint.texture));
        let mut hasher = DefaultHasher::new();
        parts.hash(&mut hasher);
        let row = (&path, stamp.glance, stamp.ends, hasher.finish().cast_signed());
        self.with(|database| {
            let change = database.transaction_with_behavior(TransactionBehavior::Immediate)?;
            // Other tags leave the sound as it is, and its postings where they are.
            let restamp = "UPDATE tracks SET glance = ?2, ends = ?3 WHERE path = ?1 AND digest = ?4";
            if change.execute(restamp, row)? == 0 {
                change.execute("DELETE FROM tracks WHERE path = ?", [&path])?;
                change.execute("INSERT INTO tracks (path, glance, ends, digest) VALUES (?, ?, ?, ?)", row)?;
                let insert = "INSERT INTO fingerprints VALUES (last_insert_rowid(), ?, ?)";
                change.execute(insert, (&parts.0, &parts.1))?;
            }
            change.commit()
        });
        self.sort_unless_busy();
    }

    /// The id of a file, if it was indexed in the state `stamp`.
    pub(crate) fn id_of(&self, path: &Path, stamp: Stamp) -> Option<u32> {
        let query = "SELECT id FROM tracks WHERE path = ? AND glance = ? AND ends = ?";
        let values = (&real_bytes(path)?, stamp.glance, stamp.ends);
        self.with(|database| database.query_row(query, values, |row| row.get(0)).optional())?
    }

    /// After a change of its tags alone, a file keeps the fingerprint that it had in its `former` state.
    pub(crate) fn carry_over(&self, path: &Path, former: Stamp, stamp: Stamp) {
        let Some(id) = self.id_of(path, former) else { return };
        let update = "UPDATE tracks SET glance = ?, ends = ? WHERE id = ?";
        self.with(|database| database.execute(update, (stamp.glance, stamp.ends, id)));
    }

    /// Every file, by its path without links.
    pub(crate) fn tracks(&self) -> HashMap<PathBuf, IndexedTrack> {
        let track = |row: &Row| Ok((path_from_bytes(row.get(4)?), IndexedTrack::from_row(row)?));
        let query = "SELECT id, glance, ends, digest, path FROM tracks";
        self.with(|database| database.prepare(query)?.query_map([], track)?.collect()).unwrap_or_default()
    }

    /// A track's texture, and the state of the file that it is of.
    pub(crate) fn texture(&self, id: u32) -> Option<(Arc<[u64]>, Stamp)> {
        let query = "SELECT id, glance, ends, digest, texture FROM tracks JOIN fingerprints ON track = id WHERE id = ?";
        self.intact(query, id, |row| {
            let stamp = IndexedTrack::from_row(row)?.stamp;
            Ok(sealed::texture(row.get_ref(4)?.as_blob()?).map(|texture| (texture, stamp)))
        })
    }

    pub(crate) fn fingerprint(&self, id: u32) -> Option<Fingerprint> {
        Some(Fingerprint { landmarks: self.landmarks(id)?, texture: self.texture(id)?.0.to_vec() })
    }

    pub(super) fn landmarks(&self, id: u32) -> Option<Vec<Landmark>> {
        let query = "SELECT landmarks FROM fingerprints WHERE track = ?";
        self.intact(query, id, |row| Ok(sealed::landmarks(row.get_ref(0)?.as_blob()?)))
    }

    /// A track of which `read` makes nothing is thrown out, to be indexed again.
    fn intact<T>(&self, query: &str, id: u32, read: fn(&Row) -> rusqlite::Result<Option<T>>) -> Option<T> {
        let part = self.with(|database| database.query_row(query, [id], read).optional())??;
        if part.is_none() {
            self.note_loss();
            self.with(|database| database.execute("DELETE FROM tracks WHERE id = ?", [id]));
        }
        part
    }
}

fn real_bytes(path: &Path) -> Option<Vec<u8>> {
    Some(path.canonicalize().ok()?.into_os_string().into_encoded_bytes())
}
