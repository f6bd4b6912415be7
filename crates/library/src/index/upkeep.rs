//! Sorts the latest tracks into posting files, and merges those so that a look-up has few to read.
//!
//! A file counts only once the catalogue lists it, so a kill leaves litter at most, which the next turn clears.

use super::catalogue::{Index, id_in};
use super::posting_file::{
    Posting, PostingFile, PostingFileEntry, PostingWriter, SLICES, posting, slice_of, track_of,
};
use rusqlite::{Connection, Row, TransactionBehavior};
use std::fs::{self, File};
use std::path::Path;

/// So many tracks make a new file. Readers keep fewer in memory, at about 0.2 MB each.
pub(super) const TRACKS_AT_ONCE: usize = 256;
/// Each file is this much larger than the next, so 50,000 tracks lie in three at most. A posting is
/// written about four times for each factor of this by which the library grows.
const SIZE_RATIO: u32 = 8;

/// Where the postings are, at one moment.
#[derive(Clone, Default, PartialEq)]
pub(super) struct IndexLayout {
    /// Another catalogue has another.
    pub origin: i64,
    /// The oldest and largest first.
    pub files: Vec<PostingFileEntry>,
    /// The ids of the tracks that are in no file yet, rising.
    pub unsorted: Vec<u32>,
}

impl Index {
    pub(super) fn layout(&self) -> Option<IndexLayout> {
        self.with(|database| layout(&*database.transaction()?))
    }

    /// Brings the posting files up to date, after waiting for whoever else is at it.
    pub(crate) fn sort(&self) {
        self.sort_if(|lock| lock.lock().is_ok());
    }

    pub(super) fn sort_unless_busy(&self) {
        self.sort_if(|lock| lock.try_lock().is_ok());
    }

    fn sort_if(&self, takes_turn: fn(&File) -> bool) -> Option<()> {
        let due = || self.layout().filter(|layout| layout.unsorted.len() >= TRACKS_AT_ONCE);
        let folder = self.folder().filter(|_| due().is_some())?;
        let _turn = self.kept(File::create(folder.join("lock"))).filter(takes_turn)?;
        while let Some(layout) = due() {
            let losses = self.losses();
            let written = self.write_next_file(folder, &layout);
            self.clear_litter(folder);
            // After a loss there is less to trip over. Anything else, such as a full disk, would happen again.
            written.or((self.losses() != losses).then_some(()))?;
        }
        Some(())
    }

    /// Its tracks are the oldest unsorted ones, and those of the files that are too small to stay beside them.
    fn write_next_file(&self, folder: &Path, before: &IndexLayout) -> Option<()> {
        let (tracks, mut slices) = (&before.unsorted[..TRACKS_AT_ONCE], vec![Vec::<Posting>::new(); SLICES]);
        for &track in tracks {
            for landmark in self.landmarks(track).unwrap_or_default() {
                slices[slice_of(landmark.key())].push(posting(track, landmark));
            }
        }
        let (mut count, mut staying) = (slices.iter().map(Vec::len).sum::<usize>(), &before.files[..]);
        while let Some((last, earlier)) = staying.split_last()
            && ((last.postings / SIZE_RATIO) as usize) <= count
        {
            (count, staying) = (count + last.postings as usize, earlier);
        }
        let open = |&entry| PostingFile::open(folder, entry).or_else(|| self.discard(entry));
        let mut merged: Vec<_> = before.files[staying.len()..].iter().map(open).collect::<Option<_>>()?;

        let (number, is_current) = self.with(|database| Ok((random(database)?, current_ids(database)?)))?;
        let planned = PostingFileEntry::planned(*tracks.last()?, number, self.kept(count.try_into())?);
        let mut writer = self.kept(PostingWriter::create(folder, planned))?;
        for (slice, latest) in slices.iter().enumerate() {
            for file in &mut merged {
                let entry = file.entry;
                for posting in file.slice(slice).or_else(|| self.discard(entry))? {
                    if is_current.get(track_of(posting) as usize) == Some(&true) {
                        writer.push(posting);
                    }
                }
            }
            latest.iter().for_each(|posting| writer.push(posting));
            self.kept(writer.end_slice())?;
        }
        self.list_file(self.kept(writer.finish())?, staying, before)
    }

    /// Puts a file after those that are `staying`, unless something was thrown away since `before`.
    fn list_file(
        &self,
        file: PostingFileEntry,
        staying: &[PostingFileEntry],
        before: &IndexLayout,
    ) -> Option<()> {
        self.with(|database| {
            let change = database.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let now = layout(&change)?;
            if (now.origin, &now.files) == (before.origin, &before.files) {
                let last_staying = staying.last().map_or(0, |file| file.last_track);
                change.execute("DELETE FROM posting_files WHERE last_track > ?", [last_staying])?;
                let row = (file.last_track, file.number, file.postings, file.bucket_bits, file.checksum);
                change.execute("INSERT INTO posting_files VALUES (?, ?, ?, ?, ?)", row)?;
            }
            change.commit()
        })
    }

    /// Gives up a file that cannot be read, and the later ones, so that their tracks are unsorted again.
    /// One that is no longer listed was only merged into another.
    pub(super) fn discard<T>(&self, file: PostingFileEntry) -> Option<T> {
        let delete = "DELETE FROM posting_files \
                      WHERE last_track >= (SELECT last_track FROM posting_files WHERE number = ?)";
        if self.with(|database| database.execute(delete, [file.number]))? > 0 {
            self.note_loss();
        }
        None
    }

    fn clear_litter(&self, folder: &Path) -> Option<()> {
        let listed: Vec<_> = self.layout()?.files.iter().map(|file| file.path(folder)).collect();
        for path in folder.read_dir().ok()?.flatten().map(|entry| entry.path()) {
            if path.extension().is_some_and(|it| it == PostingFileEntry::EXTENSION) && !listed.contains(&path)
            {
                // One that cannot go now goes at the next turn.
                _ = fs::remove_file(path);
            }
        }
        Some(())
    }
}

fn layout(database: &Connection) -> rusqlite::Result<IndexLayout> {
    let file = |row: &Row| {
        let (last_track, number, postings, bucket_bits, checksum) = row.try_into()?;
        Ok(PostingFileEntry { last_track, number, postings, bucket_bits, checksum })
    };
    let mut files = database.prepare("SELECT * FROM posting_files ORDER BY last_track")?;
    let files: Vec<_> = files.query_map([], file)?.collect::<Result<_, _>>()?;
    Ok(IndexLayout {
        origin: database.query_row("SELECT token FROM origin", [], |row| row.get(0))?,
        unsorted: ids_after(database, files.last().map_or(0, |file| file.last_track))?,
        files,
    })
}

fn ids_after(database: &Connection, id: u32) -> rusqlite::Result<Vec<u32>> {
    let mut ids = database.prepare("SELECT id FROM tracks WHERE id > ? ORDER BY id")?;
    ids.query_map([id], id_in)?.collect()
}

/// For each id, whether its row is still there.
fn current_ids(database: &Connection) -> rusqlite::Result<Vec<bool>> {
    let ids = ids_after(database, 0)?;
    let mut is_current = vec![false; ids.iter().max().map_or(0, |&last| last as usize + 1)];
    ids.into_iter().for_each(|id| is_current[id as usize] = true);
    Ok(is_current)
}

fn random(database: &Connection) -> rusqlite::Result<i64> {
    database.query_row("SELECT random()", [], |row| row.get(0))
}
