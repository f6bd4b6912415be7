//! Which row holds a recording's corrections.

use super::Store;
use super::recordings::{add, matching};
use super::sql::{Fallible, column, documents};
use crate::{Recording, sealed};
use rhythmoscope::recognition::Fingerprint;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::export::AudioPrint;
use rusqlite::Connection;

/// So many corrected recordings on either side of a length are looked at, and so many of those listened to.
/// The limits keep a library of equally long loops from being compared each with each.
const MOST_NEIGHBOURS: u32 = 50;
const MOST_CANDIDATES: usize = 4;

/// A corrected recording that may be the one in question.
struct Candidate {
    id: i64,
    print: AudioPrint,
    /// Version 1 kept none, and one of another [`Fingerprint::VERSION`] cannot be compared.
    fingerprint: Option<Fingerprint>,
}

impl Store {
    /// The row of a recording that has been corrected.
    pub(super) fn identify(&self, recording: &Recording) -> Result<Option<i64>, FileError> {
        let (same, similar) = self.read(|database| candidates(database, &recording.print))?;
        if same.is_empty() && similar.is_empty() {
            return Ok(None);
        }
        // Outside the database's lock, since it may take a pass over the file.
        let Some(own) = recording.fingerprint() else { return Ok(same.iter().map(|it| it.id).max()) };
        // Silence is like nothing, not even itself.
        let is_own = |it: &&Candidate| {
            it.fingerprint
                .as_ref()
                .is_some_and(|other| other.texture == own.texture || own.is_same_recording(other))
        };
        let is_unheard =
            |it: &&Candidate| it.fingerprint.is_none() && it.print.differs_by_gain(&recording.print);
        // Under version 1, a louder copy had to be corrected on its own. It keeps what it has.
        let found = [same, similar].into_iter().find_map(|candidates| {
            let candidate = candidates.iter().find(is_own).or(candidates.iter().rfind(is_unheard))?;
            Some((candidate.id, candidate.print, candidate.fingerprint.is_some()))
        });
        Ok(found.map(
            |(id, print, is_heard)| if is_heard { id } else { self.inherit(id, &print, own).unwrap_or(id) },
        ))
    }

    /// The same, with a new row if it has none.
    pub(super) fn identify_or_add(&self, recording: &Recording) -> Result<i64, FileError> {
        match self.identify(recording)? {
            Some(id) => Ok(id),
            None => {
                let fingerprint = recording.fingerprint();
                self.change(|database| add_corrected(database, &recording.print, fingerprint))
            }
        }
    }

    /// A print alone does not tell which of several edits was corrected. So each gets a copy of the steps
    /// under its own fingerprint, and the old row stays for those that have yet to be seen.
    fn inherit(&self, old: i64, print: &AudioPrint, fingerprint: &Fingerprint) -> Result<i64, FileError> {
        self.change(|database| {
            let texture = sealed::texture_bytes(&fingerprint.texture);
            // Another thread or program may have been quicker.
            let twin =
                "SELECT id FROM recordings WHERE duration_ms = ? AND fingerprint_version = ? AND texture = ?";
            if let Some(id) =
                column(database, twin, (print.duration_ms, Fingerprint::VERSION, texture))?.pop()
            {
                return Ok(id);
            }
            let id = add_corrected(database, print, Some(fingerprint))?;
            let copy = "INSERT INTO steps (recording, corrections, is_undone) \
                        SELECT ?, corrections, is_undone FROM steps WHERE recording = ? ORDER BY id";
            database.execute(copy, [id, old])?;
            Ok(id)
        })
    }
}

fn add_corrected(
    database: &Connection,
    print: &AudioPrint,
    fingerprint: Option<&Fingerprint>,
) -> Fallible<i64> {
    let (id, texture) = (add(database, print)?, fingerprint.map(|it| sealed::texture_bytes(&it.texture)));
    let update = "UPDATE recordings SET fingerprint_version = ?, texture = ? WHERE id = ?";
    database.execute(update, (fingerprint.map_or(0, |_| Fingerprint::VERSION), texture, id))?;
    Ok(id)
}

/// The corrected recordings with this print, and those with one like it. The oldest come first.
fn candidates(database: &Connection, print: &AudioPrint) -> Fallible<(Vec<Candidate>, Vec<Candidate>)> {
    let same = matching(database, print)?;
    let mut similar: Vec<(f64, i64)> = Vec::new();
    let (length_ms, padding_ms) = (i64::from(print.duration_ms), i64::from(AudioPrint::MOST_PADDING_MS));
    for (shortest_ms, longest_ms, order) in
        [(length_ms, length_ms + padding_ms, "ASC"), (length_ms - padding_ms, length_ms - 1, "DESC")]
    {
        let query = format!(
            "SELECT json_array(id, json(print)) FROM recordings INDEXED BY corrected_by_duration \
             WHERE fingerprint_version IS NOT NULL AND duration_ms BETWEEN ? AND ? \
             ORDER BY duration_ms {order} LIMIT {MOST_NEIGHBOURS}"
        );
        let neighbours: Vec<(i64, AudioPrint)> = documents(database, &query, [shortest_ms, longest_ms])?;
        let others = neighbours.into_iter().filter(|(id, _)| !same.contains(id));
        similar.extend(others.filter_map(|(id, other)| Some((print.unlikeness(&other)?, id))));
    }
    similar.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    let similar = similar.into_iter().take(MOST_CANDIDATES).map(|(_, id)| id).collect();
    Ok((corrected_among(database, same)?, corrected_among(database, similar)?))
}

fn corrected_among(database: &Connection, mut ids: Vec<i64>) -> Fallible<Vec<Candidate>> {
    ids.sort_unstable();
    let mut candidates = Vec::new();
    for id in ids {
        let print = "SELECT print FROM recordings WHERE id = ? AND fingerprint_version IS NOT NULL";
        let Some(print) = documents(database, print, [id])?.pop() else { continue };
        let texture = "SELECT texture FROM recordings WHERE id = ? AND fingerprint_version = ?";
        let texture: Option<Vec<u8>> = column(database, texture, (id, Fingerprint::VERSION))?.pop();
        // Recordings are compared by their textures alone.
        let fingerprint = texture
            .and_then(|bytes| Some(Fingerprint { texture: sealed::texture(&bytes)?, landmarks: Vec::new() }));
        candidates.push(Candidate { id, print, fingerprint });
    }
    Ok(candidates)
}
