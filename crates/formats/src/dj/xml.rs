//! The little of XML that the two collections need.

use crate::text;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::io::{self, Write};

/// Text for an attribute's value. What XML 1.0 cannot hold at all becomes a space.
pub(super) fn escaped(text: &str) -> String {
    let text = text.replace(is_forbidden, " ");
    // A reader would turn these three into spaces, and a file's name would no longer match.
    quick_xml::escape::escape(&text).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

pub(super) fn is_forbidden(letter: char) -> bool {
    matches!(letter, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// A start tag.
#[derive(PartialEq)]
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
}

impl Element {
    pub fn new(tag: &BytesStart) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute?;
            // An entity that we do not know is copied with the rest, and no reason to give up.
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or(attribute.value.clone());
            attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        Ok(Self { name: tag.name().0.to_owned(), attributes })
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// Without the attributes of these names, in any case.
    pub fn without(mut self, names: &[&str]) -> Self {
        self.attributes.retain(|(key, _)| !names.iter().any(|name| key.eq_ignore_ascii_case(name)));
        self
    }

    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|(key, _)| key.as_str())
    }

    /// Takes a decimal comma too, which converters write in some countries.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.text(name)?.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// A small count, unless it is negative.
    pub fn index(&self, name: &str) -> Option<u8> {
        self.number(name).filter(|&number| number >= 0.0).map(|number| number as u8)
    }
}

/// A file's text, and its bytes, from which a copy is made so that even a bad one stays.
pub(super) struct Document {
    pub text: String,
    bytes: Vec<u8>,
    encoding: &'static Encoding,
}

/// Puts other text in the place of a tag's closing bracket.
pub(super) struct Splice {
    /// Where that tag ends in the document's text.
    pub tag_end: usize,
    /// The bracket, with or without a slash before it.
    pub old: &'static str,
    pub new: String,
}

impl Document {
    pub fn new(bytes: Vec<u8>) -> Self {
        let (text, encoding) = text::decode_xml(&bytes);
        Self { text: text.into_owned(), bytes, encoding }
    }

    /// Takes the splices in order.
    pub fn write_with(&self, mut out: impl Write, splices: impl Iterator<Item = Splice>) -> io::Result<()> {
        // Offsets differ between the text and the bytes, but both have the same brackets.
        let bracket = self.encoded(">");
        let units = (1..).zip(self.bytes.chunks(bracket.len()));
        let mut bracket_ends =
            units.filter(|(_, unit)| *unit == bracket).map(|(count, _)| count * bracket.len());
        let (mut text_done, mut bytes_done) = (0, 0);
        for Splice { tag_end, old, new } in splices {
            let brackets = self.text[text_done..tag_end].matches('>').count();
            let end = bracket_ends.by_ref().take(brackets).last().ok_or(io::ErrorKind::InvalidData)?;
            out.write_all(&self.bytes[bytes_done..end - self.encoded(old).len()])?;
            out.write_all(&self.encoded(&new))?;
            (text_done, bytes_done) = (tag_end, end);
        }
        out.write_all(&self.bytes[bytes_done..])
    }

    fn encoded(&self, text: &str) -> Vec<u8> {
        match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.into(),
        }
    }
}

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The name of the first element, if `head` begins an XML document.
pub(super) fn root_element(head: &str) -> Option<String> {
    let mut reader = Reader::from_str(head);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.name().0.to_owned()),
            Event::Decl(_) | Event::Comment(_) | Event::DocType(_) | Event::PI(_) => {}
            Event::Text(text) if text.trim().is_empty() => {}
            _ => return None,
        }
    }
}
