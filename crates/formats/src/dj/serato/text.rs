//! Serato's base64: unpadded, in lines, and not always ending where it should.

use super::name::TagName;
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

const LINE_CHARS: usize = 72;
pub(super) const MEDIA_TYPE: &str = "application/octet-stream";
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_encode_padding(false)
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub(super) fn encode(bytes: &[u8]) -> String {
    let lines: Vec<String> = bytes.chunks(LINE_CHARS / 4 * 3).map(|line| BASE64.encode(line)).collect();
    lines.join("\n")
}

/// Up to the first NUL.
pub(super) fn decode(text: &[u8]) -> Option<Vec<u8>> {
    let letters = text
        .iter()
        .take_while(|&&byte| byte != 0)
        .filter(|byte| !byte.is_ascii_whitespace() && **byte != b'=');
    let mut letters: Vec<u8> = letters.copied().collect();
    // A last letter on its own holds no whole byte.
    letters.truncate(letters.len() - usize::from(letters.len() % 4 == 1));
    BASE64.decode(letters).ok()
}

fn heading(description: &str) -> String {
    format!("{MEDIA_TYPE}\0\0{description}\0")
}

/// A tag as the text that FLAC and M4A hold.
pub(super) fn wrap(name: TagName, contents: &[u8]) -> String {
    let text = encode(&[heading(name.description()).as_bytes(), contents].concat());
    // Serato ends these two with one letter too many. Mixxx always cuts that off a grid.
    let is_whole = (heading(name.description()).len() + contents.len()).is_multiple_of(3);
    text + if name == TagName::BeatGrid || (name == TagName::OldMarkers && is_whole) { "A" } else { "" }
}

pub(super) fn contents_of(description: &str, text: &[u8]) -> Option<Vec<u8>> {
    decode(text)?.strip_prefix(heading(description).as_bytes()).map(Vec::from)
}

pub(super) fn unwrap(name: TagName, text: &[u8]) -> Option<Vec<u8>> {
    let mut contents = contents_of(name.description(), text)?;
    if name == TagName::BeatGrid {
        contents.truncate(super::beat_grid::stated_bytes(&contents)?);
    }
    Some(contents)
}
