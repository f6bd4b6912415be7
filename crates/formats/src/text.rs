//! Bytes to text, in the encodings that editors and spreadsheets save.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Digits are the same in every legacy code page, so a wrong guess among those harms only labels.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_of(bytes).decode(bytes).0
}

/// XML is UTF-8, or UTF-16 with a byte-order mark (XML 1.0 §4.3.3). A bad byte spoils only its own letter.
pub(super) fn decode_xml(bytes: &[u8]) -> (Cow<'_, str>, &'static Encoding) {
    let (text, encoding, _) = UTF_8.decode(bytes);
    (text, encoding)
}

/// Whether the start of a file is text, and not sound.
pub(super) fn is_text(head: &[u8]) -> bool {
    let text = decode(head);
    let is_binary = |letter: char| letter.is_ascii_control() && !"\t\n\r\x0c\x1a\x1b".contains(letter);
    // An MPEG frame can begin like a byte-order mark, and then decodes to a wall of ideographs.
    let ascii = text.chars().filter(char::is_ascii).count();
    !text.contains(is_binary) && 8 * ascii >= text.chars().count()
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    let is_mostly_zero = |first: usize| {
        4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len()
    };
    if is_mostly_zero(1) {
        UTF_16LE
    } else if is_mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
