//! Serato's cues into copies or into the originals, with a record of each.

use super::protection::{digest, real};
use super::untag;
use crate::{AnalysisPool, FileAnalysis, Store, serato_tags};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::dj::serato::{SeratoTags, TaggedFile, Tagging, holds_cues};
use rhythmoscope_formats::replace::clear_leftovers;
use std::path::Path;

const CUT_SHORT: &str = "the file is cut short, and may still be arriving, so it is left as it is";
const NO_RECORD: &str = "not undone, since the database has no record of tagging it: its cues are your own, \
                         or it was tagged with another database";
const GRID_STAYS: &str =
    "its grid is one of Serato 5, which cannot be replaced, so your corrected grid was left out";

/// What became of a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exported {
    /// As was asked.
    Done,
    /// The same, with something that the user should hear.
    DoneBut(&'static str),
    /// It has lost what we added.
    Undone,
    /// It held nothing of ours to take back.
    NothingToUndo,
}

/// Every record is made before the file is renamed, so that no kill leaves a file without one.
pub(super) struct Tagger<'a> {
    pub store: &'a Store,
    pub pool: &'a AnalysisPool,
}

impl Tagger<'_> {
    /// Writes a tagged copy.
    pub fn copy(&self, analysis: &FileAnalysis, target: &Path) -> Result<Exported, FileError> {
        let (file, change) = self.plan(analysis)?;
        target.parent().into_iter().for_each(clear_leftovers);
        if !file.is_written_at(target, &change.after) {
            file.write(&change.after, target, |draft| {
                self.store.add_copy(&real(&analysis.track.path), digest(draft)?)?;
                self.record(analysis, target, draft, &change)
            })?;
        }
        Ok(done(analysis, &file))
    }

    /// SeratoTags the file itself. Cues of an earlier tagging that the user has not changed give way.
    pub fn in_place(&self, analysis: &FileAnalysis) -> Result<Exported, FileError> {
        let path = &analysis.track.path;
        if analysis.is_cut_short {
            return Err(FileError::new(path, CUT_SHORT));
        }
        let (file, change) = self.plan(analysis)?;
        self.replace(analysis, &file, &change.after, |draft| self.record(analysis, path, draft, &change))?;
        Ok(done(analysis, &file))
    }

    /// Takes back what was added. It fails for a file whose cues may be ours, but are not on record.
    pub fn undo(&self, analysis: &FileAnalysis) -> Result<Exported, FileError> {
        let track = &analysis.track;
        let file = match open(analysis) {
            Err(_) if !holds_cues(&track.path) => return Ok(Exported::NothingToUndo),
            file => file?,
        };
        let users_tags = match untag::users_tags(self.store, track, file.tags())? {
            Some(tags) => tags,
            None if file.tags().are_blank() => file.tags().clone(),
            None => return Err(FileError::new(&track.path, NO_RECORD)),
        };
        self.replace(analysis, &file, &users_tags, |_| Ok(()))?;
        Ok(if *file.tags() == users_tags { Exported::NothingToUndo } else { Exported::Undone })
    }

    fn plan(&self, analysis: &FileAnalysis) -> Result<(TaggedFile, Tagging), FileError> {
        let (file, track) = (open(analysis)?, &analysis.track);
        let before =
            untag::users_tags(self.store, track, file.tags())?.unwrap_or_else(|| file.tags().clone());
        let after = serato_tags(&file, &before, track)?;
        Ok((file, Tagging { before, after }))
    }

    fn record(
        &self,
        analysis: &FileAnalysis,
        path: &Path,
        draft: &Path,
        change: &Tagging,
    ) -> Result<(), FileError> {
        self.store.add_tagging(&analysis.track.print, &real(path), untag::modified_ns(draft), change)
    }

    fn replace(
        &self,
        analysis: &FileAnalysis,
        file: &TaggedFile,
        tags: &SeratoTags,
        record: impl FnOnce(&Path) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let path = &analysis.track.path;
        real(path).parent().into_iter().for_each(clear_leftovers);
        if file.tags() == tags {
            return Ok(());
        }
        file.write(tags, path, record)?;
        self.pool.carry_over(path, analysis.stamp);
        Ok(())
    }
}

/// Cues are only good for the audio that was analysed.
fn open(analysis: &FileAnalysis) -> Result<TaggedFile, FileError> {
    let file = TaggedFile::open(&analysis.track.path)?;
    analysis.stamp.check(&analysis.track.path).map(|()| file)
}

fn done(analysis: &FileAnalysis, file: &TaggedFile) -> Exported {
    let loses_grid = file.has_tempo_map() && analysis.track.corrections.grid.is_some();
    if loses_grid { Exported::DoneBut(GRID_STAYS) } else { Exported::Done }
}
