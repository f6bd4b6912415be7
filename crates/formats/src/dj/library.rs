//! The user's own library. Cues are spliced into its text, so all else stays byte for byte.

use super::xml::{Document, Element, Splice, line_at};
use super::{Existing, NewCue, Program, rekordbox, traktor, virtual_dj};
use crate::spelling::Spellings;
use crate::{FileError, InFile, read_limited};
use quick_xml::Reader;
use quick_xml::events::Event;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A library takes about 2 kB a track.
const LARGEST_MB: u64 = 1_024;
/// Traktor takes two levels for each folder of playlists.
const DEEPEST_ELEMENT: usize = 256;
const NOT_A_LIBRARY: &str = "not a rekordbox XML file, a Traktor collection or VirtualDJ's database";

/// An exported rekordbox XML file, a Traktor collection or VirtualDJ's database.
pub struct DjLibrary {
    program: Program,
    pub(super) document: Document,
    entries: Vec<LibraryEntry>,
}

/// A track that has a file.
struct LibraryEntry {
    path: PathBuf,
    existing: Existing,
    /// Its element in the text.
    span: Range<usize>,
}

impl DjLibrary {
    /// Reads a file. Its content tells whose it is.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let document = Document::new(read_limited(path, LARGEST_MB, "a library")?);
        let (program, mut entries) = find_entries(&document.text).in_file(path)?;
        let drive = virtual_dj::drive_of(path).filter(|_| program == Program::VirtualDj);
        let mut spellings = Spellings::default();
        for LibraryEntry { path, .. } in &mut entries {
            let on_drive = drive.as_ref().and_then(|drive| virtual_dj::find_on(drive, path, &mut spellings));
            *path = on_drive.unwrap_or_else(|| spellings.on_disk(path));
        }
        Ok(Self { program, document, entries })
    }

    /// The program that it belongs to.
    pub fn program(&self) -> Program {
        self.program
    }

    /// The files of its tracks.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.entries.iter().map(|entry| entry.path.as_path())
    }

    /// Writes a copy in which each track also has the cues that `cues_for` chooses, given its file and what it has.
    pub fn write_with_cues(
        &self,
        out: impl Write,
        cues_for: impl Fn(&Path, &Existing) -> Vec<NewCue>,
    ) -> io::Result<()> {
        let elements_of = match self.program {
            Program::Rekordbox => rekordbox::elements_of,
            Program::Traktor => traktor::elements_of,
            Program::VirtualDj => virtual_dj::elements_of,
        };
        let splice = |entry: &LibraryEntry| {
            let cues: Vec<String> =
                cues_for(&entry.path, &entry.existing).iter().flat_map(elements_of).collect();
            (!cues.is_empty()).then(|| self.adding_children(entry, &cues))
        };
        self.document.write_with(out, self.entries.iter().filter_map(splice))
    }

    /// Gives an entry's element more children at its end, indented as the document is.
    fn adding_children(&self, entry: &LibraryEntry, children: &[String]) -> Splice {
        let before = &self.document.text[..entry.span.start];
        let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
        let line_break = if before[..before.len() - indent.len()].ends_with("\r\n") { "\r\n" } else { "\n" };
        let step = indent.get(..indent.len() / entry_depth(self.program)).unwrap_or_default();
        let children: String =
            children.iter().map(|child| [line_break, indent, step, child].concat()).collect();

        let element = &self.document.text[entry.span.clone()];
        if element.ends_with("/>") {
            let new = format!(">{children}{line_break}{indent}</{}>", entry_name(self.program));
            return Splice { tag_end: entry.span.end, old: "/>", new };
        }
        let without_end_tag = &element[..element.rfind('<').unwrap_or(0)];
        let up_to_last_tag = without_end_tag.trim_end_matches(|letter| letter != '>');
        Splice { tag_end: entry.span.start + up_to_last_tag.len(), old: ">", new: format!(">{children}") }
    }
}

fn entry_name(program: Program) -> &'static str {
    match program {
        Program::Rekordbox => "TRACK",
        Program::Traktor => "ENTRY",
        Program::VirtualDj => "Song",
    }
}

/// Tracks lie within the root and its `COLLECTION`, or for VirtualDJ within the root alone.
fn entry_depth(program: Program) -> usize {
    if program == Program::VirtualDj { 1 } else { 2 }
}

fn find_entries(text: &str) -> Result<(Program, Vec<LibraryEntry>), String> {
    match text.trim_start().chars().next() {
        None => return Err("the file is empty".to_owned()),
        Some('<') => {}
        Some(_) => return Err(NOT_A_LIBRARY.to_owned()),
    }
    let fault = |offset, error: quick_xml::Error| format!("line {}: {error}", line_at(text, offset));
    let mut reader = Reader::from_str(text);
    let (mut program, mut entries) = (None, Vec::new());
    let (mut depth, mut in_collection, mut has_collection) = (0, false, false);
    // The start of the entry that is being read, and the elements so far, itself first.
    let mut open: Option<(usize, Vec<Element>)> = None;
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| fault(offset, error))?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            match (depth, tag.name().0, program) {
                (0, root, None) => {
                    program = Some(Program::with_root(root).ok_or(NOT_A_LIBRARY)?);
                    in_collection = program == Some(Program::VirtualDj);
                }
                (0, ..) => return Err(NOT_A_LIBRARY.to_owned()),
                (_, name, Some(program)) if depth == entry_depth(program) => {
                    open = (in_collection && name == entry_name(program)).then(|| (offset, Vec::new()));
                }
                (1, name, _) => in_collection = name == "COLLECTION",
                _ => {}
            }
            has_collection |= in_collection;
            if let Some((_, elements)) = &mut open {
                elements.push(Element::new(tag).map_err(|error| fault(offset, error))?);
            }
        }
        match event {
            Event::Start(_) if depth == DEEPEST_ELEMENT => {
                let line = line_at(text, offset);
                return Err(format!("line {line}: elements may lie at most {DEEPEST_ELEMENT} deep"));
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            Event::Eof if depth > 0 => {
                return Err("the file is cut short; export the library again".to_owned());
            }
            Event::Eof => return Ok((program.filter(|_| has_collection).ok_or(NOT_A_LIBRARY)?, entries)),
            _ => {}
        }
        if let Some((start, elements)) = open.take_if(|_| Some(depth) == program.map(entry_depth)) {
            let read = match program {
                Some(Program::Traktor) => traktor::read_entry,
                Some(Program::VirtualDj) => virtual_dj::read_entry,
                _ => rekordbox::read_entry,
            };
            let span = start..reader.buffer_position() as usize;
            entries.extend(read(&elements).map(|(path, existing)| LibraryEntry { path, existing, span }));
        }
    }
}
