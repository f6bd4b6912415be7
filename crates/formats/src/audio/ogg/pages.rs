//! The sound pages of an Ogg file (RFC 3533 §6), in runs that have no page missing.

use crate::audio::bytes::{FileWindow, field};
use std::collections::HashMap;
use std::io;
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

pub(in crate::audio) const PAGE_MARK: &[u8] = b"OggS";
const HEADER_BYTES: usize = 27;
const CHECKSUM_AT: usize = 22;
const CONTINUES_PACKET: u8 = 1;
const BEGINS_STREAM: u8 = 2;
const ENDS_STREAM: u8 = 4;

struct OggPage {
    bytes: Vec<u8>,
    offset: u64,
    flags: u8,
    is_sound: bool,
    granule_position: i64,
    serial: u32,
    sequence: u32,
}

impl OggPage {
    fn begins_stream(&self) -> bool {
        self.flags & BEGINS_STREAM != 0
    }
}

pub(super) struct Pages {
    file: FileWindow,
    /// Where the latest page that was given out ends.
    offset: u64,
    /// The pages that begin the present link of the chain, before its audio.
    headers: Vec<u8>,
    /// The number of each stream's latest page.
    sequences: HashMap<u32, u32>,
    has_audio: bool,
    only_streams_began: bool,
    /// The first page of the next run, once the present one has ended.
    waiting: Option<OggPage>,
    /// The latest page that failed its checksum.
    damaged: Option<OggPage>,
    /// If the present run is only a stream's last page, where the damaged page before it says that it begins.
    pub last_page_start: Option<i64>,
    /// Whether the present link has lost its first audio.
    pub lost_start: bool,
}

/// What comes after a run.
pub(super) enum NextRun {
    /// Another link of the chain, which begins with these bytes.
    Link(Vec<u8>),
    /// More of this link, after a loss. These bytes begin it as though it were a file.
    Rest(Vec<u8>),
}

impl Pages {
    pub fn new(file: FileWindow, offset: u64) -> Self {
        Self {
            file,
            offset,
            headers: Vec::new(),
            sequences: HashMap::new(),
            has_audio: false,
            only_streams_began: true,
            waiting: None,
            damaged: None,
            last_page_start: None,
            lost_start: false,
        }
    }

    /// The next page of the present run.
    pub fn next_in_run(&mut self) -> io::Result<Option<Vec<u8>>> {
        if self.waiting.is_some() {
            return Ok(None);
        }
        let Some(page) = self.find()? else { return Ok(None) };
        let pages_since = |latest: &u32| page.sequence.saturating_sub(*latest).saturating_sub(1);
        let missing = self.sequences.get(&page.serial).map(pages_since);
        let ends_run = match page.begins_stream() {
            true => !self.only_streams_began,
            false => self.has_audio && missing != Some(0),
        };
        if ends_run {
            self.waiting = Some(page);
            return Ok(None);
        }
        // A recording of a broadcast also jumps from its headers to a later page, but leaves no room.
        let room = (page.offset - self.offset) / HEADER_BYTES as u64;
        self.lost_start |= missing.is_some_and(|missing| (1..=room).contains(&missing.into()));
        Ok(Some(self.accept(page)))
    }

    /// Passes over the rest of the present run, and begins the next.
    pub fn next_run(&mut self) -> io::Result<Option<NextRun>> {
        while self.next_in_run()?.is_some() {}
        let Some(page) = self.waiting.take() else { return Ok(None) };
        let is_last = page.flags & (CONTINUES_PACKET | ENDS_STREAM) == ENDS_STREAM;
        let before = self
            .damaged
            .take()
            .filter(|it| (it.serial, it.sequence.wrapping_add(1)) == (page.serial, page.sequence));
        self.last_page_start = before.filter(|_| is_last).map(|before| before.granule_position);
        if !page.begins_stream() {
            return Ok(Some(NextRun::Rest([self.headers.clone(), self.accept(page)].concat())));
        }
        self.headers.clear();
        self.sequences.clear();
        (self.has_audio, self.lost_start) = (false, false);
        Ok(Some(NextRun::Link(self.accept(page))))
    }

    fn accept(&mut self, page: OggPage) -> Vec<u8> {
        self.offset = page.offset + page.bytes.len() as u64;
        self.sequences.insert(page.serial, page.sequence);
        self.only_streams_began = page.begins_stream();
        self.has_audio |= page.granule_position > 0;
        if !self.has_audio {
            self.headers.extend(&page.bytes);
        }
        page.bytes
    }

    fn find(&mut self) -> io::Result<Option<OggPage>> {
        for offset in self.offset..self.file.end {
            if self.file.at(offset, PAGE_MARK.len())? == PAGE_MARK {
                let Some(length) = page_length(self.file.at(offset, HEADER_BYTES + 255)?) else { continue };
                match parse(self.file.at(offset, length)?, offset) {
                    Some(page) if page.is_sound => return Ok(Some(page)),
                    damaged => self.damaged = damaged,
                }
            }
        }
        self.offset = self.file.end;
        Ok(None)
    }
}

/// The header ends with a count of segments, and their lengths follow.
fn page_length(head: &[u8]) -> Option<usize> {
    let count = usize::from(*head.get(HEADER_BYTES - 1)?);
    let lengths = head.get(HEADER_BYTES..HEADER_BYTES + count)?;
    Some(HEADER_BYTES + count + lengths.iter().copied().map(usize::from).sum::<usize>())
}

fn parse(bytes: &[u8], offset: u64) -> Option<OggPage> {
    let number = |at| field(bytes, at).map(u32::from_le_bytes);
    let (stated, mut checksum) = (number(CHECKSUM_AT)?, Crc32::new(0));
    for part in [&bytes[..CHECKSUM_AT], &[0; 4], &bytes[CHECKSUM_AT + 4..]] {
        checksum.process_buf_bytes(part);
    }
    Some(OggPage {
        bytes: bytes.to_vec(),
        offset,
        flags: bytes[5],
        is_sound: checksum.crc() == stated,
        granule_position: i64::from_le_bytes(field(bytes, 6)?),
        serial: number(14)?,
        sequence: number(18)?,
    })
}
