//! Serato's cues into copies or into the originals, with a record of each.

use super::{Cache, Store};
use rhythmoscope_formats::export::Track;
use rhythmoscope_formats::export::serato::{Change, TaggedFile, Tags};
use rhythmoscope_formats::overwrite::Output;
use rhythmoscope_formats::{FileError, InFile};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

/// Every record is made before the file is renamed, so that no kill leaves a file without one.
pub struct Tagger<'a> {
    /// Takes the records.
    pub store: &'a Store,
    /// Keeps a track's analysis when its file is tagged.
    pub cache: Option<&'a Cache>,
}

impl Tagger<'_> {
    /// What to ask a guard for: `target` may go if it is our copy of `source`, and nobody has changed it.
    pub fn output(&self, source: &Path, target: &Path) -> Output<'static> {
        let digests = self.store.copies_of(&real(source)).unwrap_or_default();
        let is_ours =
            !digests.is_empty() && target.is_file() && digest(target).is_ok_and(|it| digests.contains(&it));
        if is_ours { Output::NewerCopy } else { Output::Plain }
    }

    /// Writes a tagged copy, and the folders above it.
    pub fn copy(&self, track: &Track, target: &Path) -> Result<(), FileError> {
        let (file, users_tags) = self.open(track)?;
        let tags = file.with_cues(&users_tags, track)?;
        if file.is_written_at(target, &tags) {
            return Ok(());
        }
        target.parent().map_or(Ok(()), |folder| fs::create_dir_all(folder).in_file(folder))?;
        file.write(&tags, target, |copy| self.store.add_copy(&real(&track.path), digest(copy)?))
    }

    /// Tags the file itself. Cues of an earlier tagging that the user has not changed give way.
    pub fn in_place(&self, track: &Track) -> Result<(), FileError> {
        let (file, before) = self.open(track)?;
        let change = Change { after: file.with_cues(&before, track)?, before };
        self.replace(track, &file, &change.after, || {
            self.store.add_tagging(&track.print, &real(&track.path), &change)
        })
    }

    /// Takes back what [`Tagger::in_place`] added, and says whether there was any.
    pub fn undo(&self, track: &Track) -> Result<bool, FileError> {
        if self.store.taggings(&track.print)?.is_empty() {
            return Ok(false);
        }
        let (file, users_tags) = self.open(track)?;
        self.replace(track, &file, &users_tags, || Ok(()))?;
        Ok(*file.tags() != users_tags)
    }

    fn open(&self, track: &Track) -> Result<(TaggedFile, Tags), FileError> {
        let file = TaggedFile::open(&track.path)?;
        let (taggings, path) = (self.store.taggings(&track.print)?, real(&track.path));
        // A recording may lie in several files. One that we do not know is one that has gone, or else a copy.
        let is_known = taggings.iter().any(|(tagged, _)| *tagged == path);
        let own =
            taggings.iter().filter(|(tagged, _)| if is_known { *tagged == path } else { !tagged.exists() });
        let alike = own.clone().chain(taggings.iter().filter(|_| !is_known));
        let users_tags = match alike.map(|(_, change)| change).find(|change| change.after == *file.tags()) {
            Some(change) => change.before.clone(),
            None => own.fold(file.tags().clone(), |tags, (_, change)| tags.without(change)),
        };
        Ok((file, users_tags))
    }

    fn replace(
        &self,
        track: &Track,
        file: &TaggedFile,
        tags: &Tags,
        record: impl FnOnce() -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        if file.tags() == tags {
            return Ok(());
        }
        let slot = || self.cache?.slot_for(&track.path);
        let analysis = slot().and_then(|slot| slot.load());
        file.write(tags, &track.path, |_| record())?;
        if let Some((slot, analysis)) = slot().zip(analysis) {
            slot.store(&analysis);
        }
        Ok(())
    }
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Should a later Rust change this hash, an earlier copy is merely taken for the user's.
fn digest(path: &Path) -> Result<i64, FileError> {
    let (mut file, mut hasher) =
        (BufReader::with_capacity(1 << 16, File::open(path).in_file(path)?), DefaultHasher::new());
    while let bytes @ [_, ..] = file.fill_buf().in_file(path)? {
        hasher.write(bytes);
        let length = bytes.len();
        file.consume(length);
    }
    Ok(hasher.finish() as i64)
}
