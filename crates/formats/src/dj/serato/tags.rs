//! A file's Serato tags: adding cues and a grid to them, and taking those out again.

use super::beat_grid;
use super::markers::Markers2;
use super::name::TagName;
use super::old_markers::OldMarkers;
use super::slot::CueSlot;
use crate::audio::Cause;
use crate::dj::{Existing, ExistingCue, NewCue, PADS};
use crate::export::Tempo;
use serde::{Deserialize, Serialize};

pub(super) const DAMAGED: &str =
    "its Serato tags are damaged or of a later version, and are left as they are";

/// The contents of a file's Serato tags, whatever its container.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SeratoTags([Option<Vec<u8>>; 3]);

/// One tagging of a file, which is all that it takes to undo it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tagging {
    /// What the file had of the user's.
    pub before: SeratoTags,
    /// That, with our cues.
    pub after: SeratoTags,
}

impl SeratoTags {
    pub(super) fn get(&self, name: TagName) -> Option<&[u8]> {
        self.0[name as usize].as_deref()
    }

    pub(super) fn set(&mut self, name: TagName, contents: Option<Vec<u8>>) {
        self.0[name as usize] = contents;
    }

    fn markers(&self) -> Result<Markers2, Cause> {
        Ok(self.get(TagName::Markers).map_or(Some(Markers2::default()), Markers2::parse).ok_or(DAMAGED)?)
    }

    fn old_markers(&self) -> Result<Option<OldMarkers>, Cause> {
        Ok(self.get(TagName::OldMarkers).map(|bytes| OldMarkers::parse(bytes).ok_or(DAMAGED)).transpose()?)
    }

    fn slots(&self) -> Result<Vec<CueSlot>, Cause> {
        Ok(self
            .markers()?
            .slots()
            .into_iter()
            .chain(self.old_markers()?.iter().flat_map(OldMarkers::slots))
            .collect())
    }

    /// How many cues and loops they hold, in either tag.
    pub fn cue_count(&self) -> usize {
        self.slots().map_or(0, |slots| slots.len())
    }

    /// Whether they hold nothing that a tagging could have added.
    pub fn are_blank(&self) -> bool {
        self.existing().map_or(true, |existing| existing.cues.is_empty() && existing.grid.is_empty())
    }

    pub(super) fn existing(&self) -> Result<Existing, Cause> {
        let cue = |slot: CueSlot| ExistingCue {
            time_s: f64::from(slot.start_ms) / 1e3,
            pad: slot.end_ms.is_none().then_some(slot.index),
        };
        Ok(Existing {
            grid: self.get(TagName::BeatGrid).map_or(Some(Vec::new()), beat_grid::parse).ok_or(DAMAGED)?,
            cues: self.slots()?.into_iter().map(cue).collect(),
        })
    }

    /// These with `cues` added. A `grid`, given with the track's length, takes the place of theirs.
    pub(super) fn with(
        &self,
        grid: Option<(&[Tempo], f64)>,
        cues: &[NewCue],
        is_mp4: bool,
    ) -> Result<Self, Cause> {
        let (mut tags, mut slots) = (self.clone(), self.slots()?);
        let (mut markers, mut old_markers) = (self.markers()?, self.old_markers()?);
        if let Some((tempi, duration_s)) = grid {
            tags.set(TagName::BeatGrid, Some(beat_grid::bytes(tempi, duration_s)));
            // Otherwise the program's own analysis replaces it.
            markers.lock_tempo();
        }
        if is_mp4 && old_markers.is_none() {
            // Serato ignores an M4A's cues without them.
            old_markers = Some(OldMarkers::for_mp4(&slots));
        }
        for NewCue { cue, is_stored, .. } in cues {
            let is_free =
                |index: &u8| !slots.iter().any(|slot| slot.end_ms.is_some() && slot.index == *index);
            let looped = (0..PADS).find(is_free).filter(|_| cue.loop_s.is_some() && *is_stored);
            let added = [
                cue.pad.map(|pad| CueSlot::new(cue, pad, None)),
                looped.map(|index| CueSlot::new(cue, index, cue.loop_s)),
            ];
            for slot in added.into_iter().flatten() {
                markers.add(&slot, &cue.name);
                old_markers.iter_mut().for_each(|old| old.set(&slot));
                slots.push(slot);
            }
        }
        if markers != self.markers()? {
            tags.set(TagName::Markers, Some(markers.bytes()));
            tags.set(TagName::OldMarkers, old_markers.map(|old| old.bytes()));
        }
        Ok(tags)
    }

    /// These without what a change added. What the user has added or moved since stays.
    #[must_use]
    pub fn without(mut self, change: &Tagging) -> Self {
        let Tagging { before, after } = change;
        if self == *after {
            return before.clone();
        }
        let has_our_grid = self.get(TagName::BeatGrid) == after.get(TagName::BeatGrid);
        if has_our_grid {
            self.set(TagName::BeatGrid, before.get(TagName::BeatGrid).map(Vec::from));
        }
        let [Ok(own), Ok(before), Ok(after)] = [&self, before, after].map(Self::markers) else { return self };
        let left = own.without(&before, &after, has_our_grid);
        if left != own {
            self.set(TagName::Markers, Some(left.bytes()));
        }
        // Serato writes the older tag whenever it saves, so ours are in it even where we made none.
        if let Ok(Some(mut old)) = self.old_markers() {
            let users = [before.slots(), left.slots()].concat();
            let is_ours = |slot: &&CueSlot| !users.iter().any(|own| own.lies_as(slot));
            after.slots().iter().filter(is_ours).for_each(|slot| old.clear(slot));
            self.set(TagName::OldMarkers, Some(old.bytes()));
        }
        self
    }
}
