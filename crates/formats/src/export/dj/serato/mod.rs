//! Serato's cues, loops and grid, which lie in the tags of the audio file. Mixxx and VirtualDJ read them too.
//!
//! The layouts are those that Jan Holthuis documents in serato-tags. Numbers are big-endian.

mod beat_grid;
mod chunks;
mod file;
mod flac;
mod id3v2;
mod id3v22;
mod markers;
mod mp4;
mod old_markers;
mod older_tags;
mod tempo_map;
mod text;

pub use file::{TaggedFile, holds_cues};

use super::cues::{self, Existing, ExistingCue, Planned};
use super::{Cue, PADS, Program};
use crate::audio::Cause;
use crate::export::Track;
use markers::Markers;
use old_markers::OldMarkers;
use serde::{Deserialize, Serialize};

const DAMAGED: &str = "its Serato tags are damaged or of a later version, and are left as they are";

/// The tags that we write, as an index into [`Tags`].
#[derive(Clone, Copy, PartialEq)]
enum Name {
    Markers,
    OldMarkers,
    BeatGrid,
}

impl Name {
    const ALL: [Self; 3] = [Self::Markers, Self::OldMarkers, Self::BeatGrid];

    fn description(self) -> &'static str {
        ["Serato Markers2", "Serato Markers_", "Serato BeatGrid"][self as usize]
    }
}

/// The contents of a file's Serato tags, whatever its container.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tags([Option<Vec<u8>>; 3]);

/// One tagging of a file, which is all that it takes to undo it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change {
    /// What the file had of the user's.
    pub before: Tags,
    /// That, with our cues.
    pub after: Tags,
}

impl Tags {
    fn get(&self, name: Name) -> Option<&[u8]> {
        self.0[name as usize].as_deref()
    }

    fn set(&mut self, name: Name, contents: Option<Vec<u8>>) {
        self.0[name as usize] = contents;
    }

    fn markers(&self) -> Result<Markers, Cause> {
        Ok(self.get(Name::Markers).map_or(Some(Markers::default()), Markers::parse).ok_or(DAMAGED)?)
    }

    fn old_markers(&self) -> Result<Option<OldMarkers>, Cause> {
        Ok(self.get(Name::OldMarkers).map(|bytes| OldMarkers::parse(bytes).ok_or(DAMAGED)).transpose()?)
    }

    /// How many cues and loops they hold, in either tag.
    pub fn cue_count(&self) -> usize {
        let old = self.old_markers().ok().flatten();
        self.markers().map_or(0, |it| it.slots().len()) + old.iter().flat_map(OldMarkers::slots).count()
    }

    /// Whether they hold nothing that a tagging could have added.
    pub fn are_blank(&self) -> bool {
        self.cue_count() == 0
            && self.get(Name::BeatGrid).and_then(beat_grid::parse).is_none_or(|it| it.is_empty())
    }

    /// These with the track's cues on the free pads. Their grid gives way only to one that the user corrected,
    /// and a `tempo_map` to none.
    fn with_cues(&self, track: &Track, is_mp4: bool, tempo_map: Option<&[u8]>) -> Result<Self, Cause> {
        // Serato plays all of an MP3's preamble, as Traktor does.
        let (track, mut tags) = (Program::Traktor.on_its_clock(track), self.clone());
        let (mut markers, mut old_markers) = (self.markers()?, self.old_markers()?);
        let mut grid =
            self.get(Name::BeatGrid).map_or(Some(Default::default()), beat_grid::parse).ok_or(DAMAGED)?;
        if let Some(tempo_map) = tempo_map {
            grid = tempo_map::steady_grid(tempo_map).unwrap_or(grid);
        } else if (grid.is_empty() || track.corrections.grid.is_some()) && !track.tempo_map.is_empty() {
            grid = Default::default();
            tags.set(Name::BeatGrid, Some(beat_grid::bytes(&track.tempo_map, track.duration_s)));
            // Otherwise the program's own analysis replaces it.
            markers.lock_tempo();
        }

        let mut slots = markers.slots();
        slots.extend(old_markers.iter().flat_map(OldMarkers::slots));
        if is_mp4 && old_markers.is_none() {
            // Serato ignores an M4A's cues without them.
            old_markers = Some(OldMarkers::for_mp4(&slots));
        }
        let existing = |slot: &Slot| ExistingCue {
            time_s: f64::from(slot.start_ms) / 1e3,
            pad: slot.end_ms.is_none().then_some(slot.index),
        };
        let existing = Existing { grid, cues: slots.iter().map(existing).collect() };
        for Planned { cue, has_stored_twin, .. } in cues::plan(&track, &existing, |cue| !cue.has_hot_twin) {
            let is_free =
                |index: &u8| !slots.iter().any(|slot| slot.end_ms.is_some() && slot.index == *index);
            let looped = (0..PADS).find(is_free).filter(|_| cue.loop_s.is_some() && !has_stored_twin);
            let added = [
                cue.pad.map(|pad| Slot::new(&cue, pad, None)),
                looped.map(|index| Slot::new(&cue, index, cue.loop_s)),
            ];
            for slot in added.into_iter().flatten() {
                markers.add(&slot, &cue.name);
                old_markers.iter_mut().for_each(|old| old.set(&slot));
                slots.push(slot);
            }
        }
        if markers != self.markers()? {
            tags.set(Name::Markers, Some(markers.bytes()));
            tags.set(Name::OldMarkers, old_markers.map(|old| old.bytes()));
        }
        Ok(tags)
    }

    /// These without what a change added. What the user has added or moved since stays.
    #[must_use]
    pub fn without(mut self, change: &Change) -> Self {
        let Change { before, after } = change;
        if self == *after {
            return before.clone();
        }
        let has_our_grid = self.get(Name::BeatGrid) == after.get(Name::BeatGrid);
        if has_our_grid {
            self.set(Name::BeatGrid, before.get(Name::BeatGrid).map(Vec::from));
        }
        let [Ok(own), Ok(before), Ok(after)] = [&self, before, after].map(Self::markers) else { return self };
        let left = own.without(&before, &after, has_our_grid);
        if left != own {
            self.set(Name::Markers, Some(left.bytes()));
        }
        // Serato writes the older tag whenever it saves, so ours are in it even where we made none.
        if let Ok(Some(mut old)) = self.old_markers() {
            let users = [before.slots(), left.slots()].concat();
            let is_ours = |slot: &&Slot| !users.iter().any(|own| own.lies_as(slot));
            after.slots().iter().filter(is_ours).for_each(|slot| old.clear(slot));
            self.set(Name::OldMarkers, Some(old.bytes()));
        }
        self
    }
}

/// A cue on a pad, or a loop in one of the loops' own slots.
#[derive(Clone, Copy)]
struct Slot {
    index: u8,
    start_ms: u32,
    end_ms: Option<u32>,
    color: [u8; 3],
}

impl Slot {
    /// Serato gives every loop this colour.
    const LOOP_COLOR: [u8; 3] = [0x27, 0xaa, 0xe1];

    /// Whether both are the same pad or saved loop, and begin at the same time.
    fn lies_as(&self, other: &Self) -> bool {
        (self.index, self.start_ms, self.end_ms.is_some())
            == (other.index, other.start_ms, other.end_ms.is_some())
    }

    fn new(cue: &Cue, index: u8, loop_s: Option<f64>) -> Self {
        let in_ms = |time_s: f64| (1e3 * time_s).round() as u32;
        Self {
            index,
            start_ms: in_ms(cue.time_s),
            end_ms: loop_s.map(|loop_s| in_ms(cue.time_s + loop_s)),
            color: if loop_s.is_some() { Self::LOOP_COLOR } else { cue.color },
        }
    }
}
