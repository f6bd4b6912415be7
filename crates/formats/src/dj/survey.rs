//! What a library's content tells of whose work it is, where there is no record of having written it.

use super::entry::PLAYLIST_NAME;
use super::xml::Element;
use super::{DjLibrary, Program, rekordbox, traktor};
use quick_xml::Reader;
use quick_xml::events::Event;
use rhythmoscope::Label;
use std::collections::HashSet;

const CUE_ELEMENTS: [&str; 3] = ["POSITION_MARK", "CUE_V2", "Poi"];
/// What roles are called in names. Version 0.1.0 called all that it could not tell "Section".
const TITLES: [&str; 10] =
    ["Intro", "Verse", "Chorus", "Bridge", "Solo", "Build", "Drop", "Breakdown", "Outro", "Section"];
/// These count a folder's or a playlist's members, and so grow with the library.
const COUNTS: [&str; 2] = ["entries", "count"];

/// An element with its attributes, or a stretch of text.
#[derive(PartialEq)]
enum XmlPart {
    Element(Element),
    Text(String),
}

impl DjLibrary {
    /// Whether it is as [`Program::write_collection`] wrote it, and no DJ program has saved it since.
    /// Our cues are those named for a section, and those with one of `cue_names`.
    pub(crate) fn is_our_collection(&self, cue_names: &HashSet<String>) -> bool {
        let mut playlists = Vec::new();
        for part in self.parts() {
            let XmlPart::Element(element) = &part else { continue };
            let name = element.text("Name").or(element.text("NAME")).unwrap_or_default();
            let is_foreign = match self.program() {
                _ if part.is_cue() && (is_region_name(name) || cue_names.contains(name)) => false,
                Program::Rekordbox => rekordbox::is_foreign(element),
                Program::Traktor => traktor::is_foreign(element),
                Program::VirtualDj => true,
            };
            if is_foreign {
                return false;
            }
            playlists.extend((element.name == "NODE").then(|| name.to_owned()));
        }
        matches!(&playlists[..], [_root, only] if only == PLAYLIST_NAME)
    }

    /// Whether it has cues that `original` lacks, and nothing else.
    pub(crate) fn only_adds_cues_to(&self, original: &Self) -> bool {
        are_among(self.parts().filter(|part| !part.is_cue()), original) && !self.is_part_of(original)
    }

    /// Whether `other` has all of its tracks, cues, playlists and values.
    pub(crate) fn is_part_of(&self, other: &Self) -> bool {
        are_among(self.parts(), other)
    }

    fn parts(&self) -> impl Iterator<Item = XmlPart> {
        let mut reader = Reader::from_str(&self.document.text);
        let events = std::iter::from_fn(move || reader.read_event().ok().filter(|it| *it != Event::Eof));
        events.filter_map(|event| match event {
            Event::Start(tag) | Event::Empty(tag) => Some(match Element::new(&tag) {
                Ok(element) => XmlPart::Element(element.without(&COUNTS)),
                Err(_) => XmlPart::Text(tag.to_string()),
            }),
            Event::End(_) | Event::Decl(_) => None,
            text => Some(text.trim()).filter(|text| !text.is_empty()).map(|text| XmlPart::Text(text.into())),
        })
    }
}

impl XmlPart {
    fn is_cue(&self) -> bool {
        matches!(self, Self::Element(element) if CUE_ELEMENTS.contains(&&*element.name))
    }
}

/// Whether a sounding section could have been given this name.
fn is_region_name(name: &str) -> bool {
    name.split_once(' ')
        .is_some_and(|(role, label)| Label::try_from(label.to_owned()).is_ok() && TITLES.contains(&role))
}

/// In the same order, so that a cue counts only in its own track.
fn are_among(mut parts: impl Iterator<Item = XmlPart>, library: &DjLibrary) -> bool {
    let mut others = library.parts();
    parts.all(|part| others.any(|other| other == part))
}
