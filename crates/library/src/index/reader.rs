//! Looks keys up in the index as it stood at the last update.

use super::catalogue::Index;
use super::posting_file::PostingFile;
use super::upkeep::{IndexLayout, TRACKS_AT_ONCE};
use rhythmoscope::recognition::{Fingerprint, Landmark, MemoryIndex, TrackId, TrackIndex};
use std::cell::RefCell;
use std::collections::HashSet;
use std::sync::Arc;

/// Only while the posting files are made again are there more unsorted tracks, and the rest must wait for that.
const MOST_TRACKS_IN_MEMORY: usize = 2 * TRACKS_AT_ONCE;

/// One thread's view of an index.
pub(crate) struct IndexReader {
    index: Arc<Index>,
    layout: IndexLayout,
    files: RefCell<Vec<PostingFile>>,
    unsorted: MemoryIndex,
    in_memory: HashSet<u32>,
}

impl IndexReader {
    /// It finds nothing until it is updated.
    pub fn new(index: Arc<Index>) -> Self {
        let (layout, files, unsorted, in_memory) = Default::default();
        Self { index, layout, files, unsorted, in_memory }
    }

    /// Differs once the catalogue has been made again, and the ids mean other tracks.
    pub fn origin(&self) -> i64 {
        self.layout.origin
    }

    /// Takes in what any program has changed, and tells whether there was something.
    pub fn update(&mut self) -> bool {
        let mut has_changed = false;
        // A file may be merged into another before it is opened, or prove damaged.
        while let Some(layout) = self.index.layout().filter(|layout| *layout != self.layout) {
            has_changed = true;
            if (layout.origin, &layout.files) != (self.layout.origin, &self.layout.files) {
                (self.unsorted, self.in_memory) = Default::default();
            }
            self.layout = layout;
            if self.open_files() {
                break;
            }
        }
        has_changed
    }

    fn open_files(&mut self) -> bool {
        let (files, Some(folder)) = (self.files.get_mut(), self.index.folder()) else { return true };
        files.retain(|file| self.layout.files.contains(&file.entry));
        for &entry in &self.layout.files {
            if files.iter().all(|file| file.entry != entry) {
                files.extend(
                    PostingFile::open_for_look_ups(folder, entry).or_else(|| self.index.discard(entry)),
                );
            }
        }
        files.len() == self.layout.files.len()
    }

    /// Reads the landmarks of the tracks that are wanted and in no posting file.
    pub fn load_unsorted(&mut self, is_wanted: impl Fn(u32) -> bool) {
        let most = self.index.folder().map_or(usize::MAX, |_| MOST_TRACKS_IN_MEMORY);
        for &id in self.layout.unsorted.iter().filter(|&&id| is_wanted(id)).take(most) {
            if self.in_memory.insert(id) {
                let landmarks = self.index.landmarks(id).unwrap_or_default();
                self.unsorted.add(TrackId(id), Fingerprint { landmarks, texture: Vec::new() });
            }
        }
    }

    /// Visits each landmark with this key, and its track's id. That track may have left the catalogue.
    pub fn postings(&self, key: u32, mut visit: impl FnMut(u32, Landmark)) {
        let mut files = self.files.borrow_mut();
        files.retain_mut(|file| {
            file.look_up(key, &mut visit).or_else(|| self.index.discard(file.entry)).is_some()
        });
        self.unsorted.postings(key, &mut |TrackId(id), landmark| visit(id, landmark));
    }
}
