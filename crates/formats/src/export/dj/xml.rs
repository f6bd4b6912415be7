//! The little of XML that the two collections need.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::io::{self, Write};

/// Text for an attribute's value. What XML 1.0 cannot hold at all becomes a space.
pub(super) fn escaped(text: &str) -> String {
    let is_forbidden = |letter| matches!(letter, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    let text = text.replace(is_forbidden, " ");
    // A reader would turn these three into spaces, and a file's name would no longer match.
    quick_xml::escape::escape(&text).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

/// A start tag.
#[derive(Hash)]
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

/// How a document's text was stored, so that its copy is stored the same way.
pub(super) struct Storage {
    encoding: &'static Encoding,
    byte_order_mark: Vec<u8>,
}

impl Storage {
    /// XML 1.0, appendix F: a byte-order mark decides, then the first bytes, then the declaration.
    pub fn decode(bytes: &[u8]) -> Result<(Self, String), String> {
        let (encoding, mark_bytes) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
            [1..=255, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, ..] => (UTF_16BE, 0),
            _ => (declared_encoding(bytes).unwrap_or(UTF_8), 0),
        });
        let (mark, rest) = bytes.split_at(mark_bytes);
        let (text, is_damaged) = encoding.decode_without_bom_handling(rest);
        if is_damaged {
            let line = line_at(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
            return Err(format!("line {line} is not {} text; export the library again", encoding.name()));
        }
        Ok((Self { encoding, byte_order_mark: mark.to_vec() }, text.into_owned()))
    }

    pub fn write(&self, mut out: impl Write, text: &str) -> io::Result<()> {
        out.write_all(&self.byte_order_mark)?;
        let utf_16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        out.write_all(&match self.encoding {
            encoding if encoding == UTF_16LE => utf_16(u16::to_le_bytes),
            encoding if encoding == UTF_16BE => utf_16(u16::to_be_bytes),
            encoding => encoding.encode(text).0,
        })
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let end = bytes.iter().position(|&byte| byte == b'>')?;
    let mut reader = Reader::from_str(str::from_utf8(&bytes[..=end]).ok()?.trim_start());
    let Event::Decl(declaration) = reader.read_event().ok()? else { return None };
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(declaration.encoding()?.ok()?.as_bytes()).filter(|it| it.is_ascii_compatible())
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
