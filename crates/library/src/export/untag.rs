//! Which of a file's Serato tags are the user's own.
//!
//! Since its tagging a file may have been moved, copied, saved by Serato or changed in gain, and its recording may
//! lie in several files. So the records are those of its path and of its sound, and its tags choose among them.

use super::protection::real;
use crate::store::TaggingRecord;
use crate::{Store, Track};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::dj::serato::SeratoTags;
use std::path::Path;
use std::time::UNIX_EPOCH;

const AMBIGUOUS: &str = "several files of this recording were tagged, with different grids of your own, and it \
                         cannot be told which this one is; give it its old name again";

/// `tags` without all that we added, or `None` if neither the file nor its recording was ever tagged.
pub(super) fn users_tags(
    store: &Store,
    track: &Track,
    tags: &SeratoTags,
) -> Result<Option<SeratoTags>, FileError> {
    let path = real(&track.path);
    let (mut changes, mut tags) = (store.changes(&track.print, &path)?, tags.clone());
    if changes.is_empty() {
        return Ok(None);
    }
    // One tagging can lie over another, where the earlier was not recognised.
    loop {
        let undone = changes.iter().map(|(id, change)| (*id, tags.clone().without(change)));
        let mut undone: Vec<(i64, SeratoTags)> = undone.filter(|(_, left)| *left != tags).collect();
        // The best fit is the change that gave exactly these tags, or else the one that takes most out.
        let misfit = |(id, left): &(i64, SeratoTags)| {
            (!changes.iter().any(|(own, change)| own == id && change.after == tags), left.cue_count())
        };
        let Some(best) = undone.iter().map(misfit).min() else { return Ok(Some(tags)) };
        undone.retain(|rival| misfit(rival) == best);
        let left = of_likeliest_file(store, &path, &undone)?;
        changes.retain(|(id, _)| undone.iter().all(|(used, _)| used != id));
        tags = left.ok_or_else(|| FileError::new(&track.path, AMBIGUOUS))?;
    }
}

/// Taggings that fit equally well may have covered different grids. `None` if nothing tells which is this file's.
fn of_likeliest_file(
    store: &Store,
    path: &Path,
    rivals: &[(i64, SeratoTags)],
) -> Result<Option<SeratoTags>, FileError> {
    if let Some(tags) = agreed(rivals.iter().map(|(_, tags)| tags)) {
        return Ok(Some(tags));
    }
    let (own_date, mut ranked) = (modified_ns(path), Vec::new());
    for (change, tags) in rivals {
        for TaggingRecord { id, path: tagged, modified_ns } in store.files_with(*change)? {
            let has_its_date = modified_ns.is_some() && modified_ns == own_date;
            let latest_at_its_path = (tagged == path).then_some(id);
            let shared_names = tagged.iter().rev().zip(path.iter().rev()).take_while(|(a, b)| a == b).count();
            let has_moved = !tagged.exists();
            ranked.push(((has_its_date, latest_at_its_path, has_moved, shared_names), tags));
        }
    }
    let best = ranked.iter().map(|(rank, _)| *rank).max();
    Ok(agreed(ranked.iter().filter(|(rank, _)| Some(*rank) == best).map(|(_, tags)| *tags)))
}

fn agreed<'a>(mut rivals: impl Iterator<Item = &'a SeratoTags>) -> Option<SeratoTags> {
    rivals.next().filter(|first| rivals.all(|other| other == *first)).cloned()
}

pub(super) fn modified_ns(path: &Path) -> Option<i64> {
    path.metadata().ok()?.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos().try_into().ok()
}
