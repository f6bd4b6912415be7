//! Whose work a library holds: ours, which can be made again, or the user's.
//!
//! A copy bears no mark, as it is the user's library byte for byte. Its content must tell.

use super::xml::Element;
use super::{Library, PLAYLIST_NAME, Program, rekordbox, traktor};
use crate::export::track::is_region_name;
use quick_xml::Reader;
use quick_xml::events::Event;
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

pub(crate) struct Survey<'a> {
    library: &'a Library,
    cue_names: &'a HashSet<String>,
    /// Whether it is as [`Program::write_collection`] wrote it, and no DJ program has saved it since.
    pub is_our_collection: bool,
    has_our_cues: bool,
    /// Of all its elements but our cues.
    digest: u64,
}

impl<'a> Survey<'a> {
    /// Our cues are those named for a section, and those with one of `cue_names`.
    pub fn of(library: &'a Library, cue_names: &'a HashSet<String>) -> Self {
        let (mut reader, mut hasher) = (Reader::from_str(&library.document.text), DefaultHasher::new());
        let (mut has_our_cues, mut is_foreign, mut playlists) = (false, false, Vec::new());
        loop {
            let element = match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => Element::new(&tag),
                Ok(Event::Eof) | Err(_) => break,
                Ok(_) => continue,
            };
            let Ok(element) = element else { continue };
            let name = element.text("Name").or(element.text("NAME")).unwrap_or_default();
            match &*element.name {
                "POSITION_MARK" | "CUE_V2" | "Poi" if is_region_name(name) || cue_names.contains(name) => {
                    has_our_cues = true;
                    continue;
                }
                "NODE" => playlists.push(name.to_owned()),
                _ => {}
            }
            is_foreign |= match library.program() {
                Program::Rekordbox => rekordbox::is_foreign(&element),
                Program::Traktor => traktor::is_foreign(&element),
                Program::VirtualDj => true,
            };
            element.hash(&mut hasher);
        }
        let is_our_collection =
            !is_foreign && matches!(&playlists[..], [_root, only] if only == PLAYLIST_NAME);
        Self { library, cue_names, is_our_collection, has_our_cues, digest: hasher.finish() }
    }

    /// Whether it is `original` with cues added, or such a copy of an earlier state of it.
    pub fn is_copy_of(&self, original: &Library) -> bool {
        let own = self.library;
        let known: HashSet<&Path> = original.paths().collect();
        let has_its_tracks =
            2 * own.paths().filter(|path| known.contains(path)).count() >= own.paths().count();
        // A library with our cues that is newer than the original may hold the user's later work.
        let is_older = own.modified.zip(original.modified).is_some_and(|(own, original)| own <= original);
        let is_earlier_copy = self.has_our_cues && is_older && has_its_tracks;
        own.program() == original.program()
            && (is_earlier_copy || self.only_adds_cues_to(&Survey::of(original, self.cue_names)))
    }

    fn only_adds_cues_to(&self, original: &Survey) -> bool {
        self.digest == original.digest && (self.has_our_cues || !original.has_our_cues)
    }
}
