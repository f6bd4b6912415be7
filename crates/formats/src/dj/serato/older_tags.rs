//! What a file says in tags other than ID3v2: ID3v1, APE, WAV's INFO list and AIFF's text chunks.
//!
//! A program that finds an ID3v2 tag reads none of those, so a new tag must repeat them.

use crate::audio::Tags;
use crate::shield::shielded;
use id3::frame::Comment;
use id3::{Frame, TagLike};
use lofty::config::ParseOptions;
use lofty::file::{TaggedFile, TaggedFileExt};
use lofty::probe::Probe;
use lofty::tag::{ItemKey, TagType};
use std::path::Path;

/// ID3v1 comes last, since it cuts every text to 30 letters.
const KINDS: [TagType; 4] = [TagType::Ape, TagType::RiffInfo, TagType::AiffText, TagType::Id3v1];
/// What DJ programs show besides the title, the artist and the comment, by its frame in ID3v2.3.
const FIELDS: [(&str, &[ItemKey]); 10] = [
    ("TALB", &[ItemKey::AlbumTitle]),
    ("TPE2", &[ItemKey::AlbumArtist]),
    ("TPE4", &[ItemKey::Remixer]),
    ("TCOM", &[ItemKey::Composer]),
    ("TPUB", &[ItemKey::Label]),
    ("TCON", &[ItemKey::Genre]),
    ("TYER", &[ItemKey::Year, ItemKey::RecordingDate]),
    ("TRCK", &[ItemKey::TrackNumber]),
    ("TBPM", &[ItemKey::Bpm, ItemKey::IntegerBpm]),
    ("TKEY", &[ItemKey::InitialKey]),
];

/// The older tags of one file.
pub(super) struct OlderTags {
    file: Option<TaggedFile>,
    /// Those that we show for the file. Our reader takes more of what recorders write than the crate does.
    shown_names: Tags,
}

impl OlderTags {
    pub fn read(path: &Path, shown_names: &Tags) -> Self {
        Self { file: shielded(|| read(path)).flatten(), shown_names: shown_names.clone() }
    }

    /// As ID3v2. If the file has such a tag already, the names that we show may be that one's.
    pub fn repeated(&self, has_id3v2: bool) -> id3::Tag {
        let text = |keys: &[ItemKey]| self.text(keys);
        let Tags { title, artist } = if has_id3v2 { &Tags::default() } else { &self.shown_names };
        let names = [
            ("TIT2", text(&[ItemKey::TrackTitle]).or(title.as_deref())),
            ("TPE1", text(&[ItemKey::TrackArtist]).or(artist.as_deref())),
        ];
        let fields = names.into_iter().chain(FIELDS.map(|(id, keys)| (id, text(keys))));
        let mut tag: id3::Tag = fields.filter_map(|(id, text)| Some(Frame::text(id, text?))).collect();
        if let Some(text) = text(&[ItemKey::Comment]) {
            tag.add_frame(Comment { lang: "eng".into(), description: String::new(), text: text.into() });
        }
        tag
    }

    fn text(&self, keys: &[ItemKey]) -> Option<&str> {
        let file = self.file.as_ref()?;
        let tags = KINDS.into_iter().filter_map(|kind| file.tag(kind));
        let texts = tags.flat_map(|tag| keys.iter().filter_map(|&key| tag.get_string(key)));
        texts.map(|text| text.trim_matches([' ', '\0'])).find(|text| !text.is_empty())
    }
}

fn read(path: &Path) -> Option<TaggedFile> {
    let only_text = ParseOptions::new().read_properties(false).read_cover_art(false);
    Probe::open(path).ok()?.options(only_text).guess_file_type().ok()?.read().ok()
}
