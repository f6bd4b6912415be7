//! Bytes to text. No other file does that.

use encoding_rs::{Encoding, UTF_8};
use std::borrow::Cow;

/// For text that states no encoding: UTF-8, UTF-16 with a byte-order mark, or a legacy code page.
pub(crate) fn decode(bytes: &[u8]) -> String {
    auto_encoder::auto_encode_bytes(bytes)
}

/// XML is UTF-8, or UTF-16 with a byte-order mark (XML 1.0 §4.3.3). A bad byte spoils only its own letter.
pub(crate) fn decode_xml(bytes: &[u8]) -> (Cow<'_, str>, &'static Encoding) {
    let (text, encoding, _) = UTF_8.decode(bytes);
    (text, encoding)
}

/// A name within a binary file, which a zero may end.
pub(crate) fn decode_name(bytes: &[u8]) -> String {
    let name = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    // Without a letter after it, a last é would pass for UTF-8 that is cut off.
    decode(&[name, b" "].concat()).trim().to_owned()
}

/// Whether the start of a file is text, and not sound.
pub(crate) fn is_text(head: &[u8]) -> bool {
    let text = decode(head);
    let is_binary = |letter: char| letter.is_ascii_control() && !"\t\n\r\x0c\x1a\x1b".contains(letter);
    // An MPEG frame can begin like a byte-order mark, and then decodes to a wall of ideographs.
    let ascii = text.chars().filter(char::is_ascii).count();
    !text.contains(is_binary) && 8 * ascii >= text.chars().count()
}
