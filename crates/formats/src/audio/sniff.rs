//! Which files in a music folder are meant as audio.

use super::mp4;
use crate::read_head;
use std::path::Path;

/// This much tells every format that has a mark.
pub(super) const HEAD_BYTES: u64 = 12;
pub(crate) const DECODED_EXTENSIONS: [&str; 17] = [
    "aac", "aif", "aifc", "aiff", "bwf", "caf", "flac", "m4a", "m4b", "mp3", "oga", "ogg", "opus", "rf64",
    "w64", "wav", "wave",
];
/// These may not decode. They count as audio all the same, so that the user hears of it.
const DOUBTFUL_EXTENSIONS: [&str; 8] = ["ape", "m4p", "mka", "mp2", "mp4", "weba", "wma", "wv"];
/// How the GUID of its outermost chunk begins.
pub(super) const WAVE64_MARK: &[u8] = b"riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb";
/// RFC 8794 §11.2.1: Matroska and WebM begin with it.
const EBML_MARK: &[u8] = b"\x1a\x45\xdf\xa3";
const COMPANION_EXTENSIONS: [&str; 16] = [
    "asd", "avif", "bmp", "cue", "gif", "heic", "jpeg", "jpg", "m3u", "m3u8", "nfo", "pls", "png",
    "reapeaks", "webp", "xspf",
];

/// Whether a file's name or its first bytes say that it is audio.
pub(super) fn is_marked_as_audio(path: &Path) -> bool {
    has_extension(path, &DECODED_EXTENSIONS)
        || has_extension(path, &DOUBTFUL_EXTENSIONS)
        || begins_as_audio(path)
}

pub(super) fn begins_as_video(path: &Path) -> bool {
    read_head(path, HEAD_BYTES).is_ok_and(|head| is_video_head(&head))
}

/// That of Matroska, WebM, MP4 or QuickTime, which may hold sound or only pictures.
pub(super) fn is_video_head(head: &[u8]) -> bool {
    head.starts_with(EBML_MARK) || mp4::is_mp4_head(head)
}

/// Whether a file is a cover, a playlist or the like.
pub fn is_companion(path: &Path) -> bool {
    has_extension(path, &COMPANION_EXTENSIONS) && path.is_file() && !begins_as_audio(path)
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

pub(crate) fn begins_as_audio(path: &Path) -> bool {
    read_head(path, HEAD_BYTES).is_ok_and(|head| is_audio_head(&head))
}

pub(super) fn is_audio_head(head: &[u8]) -> bool {
    let has = |offset: usize, marks: &[&str]| {
        head.get(offset..).is_some_and(|rest| marks.iter().any(|mark| rest.starts_with(mark.as_bytes())))
    };
    // An MP3 or ADTS frame. The mark that begins UTF-16 text, FF FE, is neither.
    matches!(head, [0xff, 0xe2 | 0xe3 | 0xf0..=0xf3 | 0xf8..=0xfb, ..])
        || has(0, &["ID3\x02", "ID3\x03", "ID3\x04", "fLaC", "OggS", "caff"])
        || has(8, &["WAVE", "AIFF", "AIFC"])
        || has(4, &["ftypM4A", "ftypM4B"])
        || head.starts_with(WAVE64_MARK)
}
