//! The steps of an Ogg file, which may be a chain of several and may have lost pages.
//!
//! Symphonia closes the gap of a lost page, and gives up if that is the first. So it gets each
//! unbroken run of pages as a file of its own, whose first timestamp then tells what is missing.

mod pages;

pub(super) use pages::PAGE_MARK;

use super::bytes::{FileWindow, stream_of};
use super::cause::Cause;
use super::codec::opus_delay;
use super::packets::{Packets, end_of};
use super::step::{DecodeStep, DecodeSteps, Loss};
use pages::{NextRun, Pages};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::sync::Arc;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::io::ReadOnlySource;

/// RFC 6716 §3.2.5: padding is less than a packet, and none is longer than this.
const MOST_PADDING_FRAMES: i64 = 5760;

pub(super) struct OggSteps {
    pages: Arc<Mutex<Pages>>,
    /// Those of the present run.
    pub packets: Packets,
    /// The timestamp that follows the latest packet.
    due_sample: i64,
    is_chained: bool,
    has_loss: bool,
    pub has_stated_length: bool,
    steps: VecDeque<DecodeStep>,
}

impl OggSteps {
    pub fn open(file: FileWindow, start: u64) -> Result<Self, Cause> {
        let pages = Arc::new(Mutex::new(Pages::new(file, start)));
        let packets = open_run(&pages, Vec::new())?;
        let steps = VecDeque::new();
        let mut ogg = Self {
            pages,
            packets,
            due_sample: 0,
            is_chained: false,
            has_loss: false,
            has_stated_length: false,
            steps,
        };
        ogg.begin_run(0, ogg.lost_start())?;
        Ok(ogg)
    }

    /// Whether the first audio is lost, from which Symphonia would count the length.
    pub fn lost_start(&self) -> bool {
        self.pages.lock().lost_start
    }

    fn begin_run(&mut self, delay_frames: usize, follows_loss: bool) -> Result<(), Cause> {
        self.steps.push_back(DecodeStep::start(&self.packets.parameters, delay_frames));
        self.has_loss |= follows_loss;
        // The first packet of Vorbis only primes the decoder.
        let is_vorbis = self.packets.parameters.codec == CODEC_ID_VORBIS;
        if follows_loss && let Some(first) = self.packets.peek()? {
            // The timestamp of a last page leaves out its padding, so counting back from it ends too early.
            let late = self.pages.lock().last_page_start.map(|start| start.saturating_sub(first.pts.get()));
            let padding = late.filter(|late| (0..MOST_PADDING_FRAMES).contains(late)).unwrap_or(0);
            let first_sample =
                if is_vorbis { end_of(first) } else { first.pts.get() }.saturating_add(padding);
            let missing = first_sample.saturating_sub(self.due_sample).try_into();
            self.steps.push_back(DecodeStep::Loss(missing.map_or(Loss::OF_UNKNOWN_LENGTH, Loss::exactly)));
        }
        Ok(())
    }

    fn read_on(&mut self) -> Result<(), Cause> {
        let packet = self.packets.next()?;
        self.due_sample = packet.as_ref().map_or(self.due_sample, end_of);
        if self.packets.peek()?.is_some() {
            self.steps.extend(packet.map(|packet| self.packets.step(packet, 0)));
            return Ok(());
        }

        let next = self.pages.lock().next_run()?;
        self.is_chained |= matches!(next, Some(NextRun::Link(_)));
        // Vorbis trims itself, and a whole single stream is trimmed to its stated length.
        let is_trimmed_later = self.has_stated_length && !self.is_chained && !self.has_loss;
        let is_padded = !is_trimmed_later && self.packets.parameters.codec == CODEC_ID_OPUS;
        self.steps.extend(packet.map(|packet| {
            let padding_frames = if is_padded { packet.trim_end.get() as usize } else { 0 };
            self.packets.step(packet, padding_frames)
        }));
        match next {
            Some(next) => self.go_to(next),
            None => {
                self.steps.push_back(DecodeStep::End { broke_off: self.packets.broke_off });
                Ok(())
            }
        }
    }

    fn go_to(&mut self, next: NextRun) -> Result<(), Cause> {
        let is_link = matches!(next, NextRun::Link(_));
        let (NextRun::Link(head) | NextRun::Rest(head)) = next;
        let Ok(packets) = open_run(&self.pages, head) else {
            self.steps.push_back(DecodeStep::Loss(Loss::OF_UNKNOWN_LENGTH));
            return Ok(());
        };
        self.packets = packets;
        if !is_link {
            return self.begin_run(0, true);
        }
        self.due_sample = 0;
        self.begin_run(opus_delay(&self.packets.parameters).unwrap_or(0) as usize, self.lost_start())
    }
}

impl DecodeSteps for OggSteps {
    fn next(&mut self) -> Result<DecodeStep, Cause> {
        loop {
            match self.steps.pop_front() {
                Some(step) => return Ok(step),
                None => self.read_on()?,
            }
        }
    }

    fn is_chained(&self) -> bool {
        self.is_chained
    }
}

/// Opens the run that begins with `head`.
fn open_run(pages: &Arc<Mutex<Pages>>, head: Vec<u8>) -> Result<Packets, Cause> {
    let run = RunReader { pages: Arc::clone(pages), page: Cursor::new(head) };
    Packets::open(stream_of(ReadOnlySource::new(run)), true)
}

/// The bytes of one run. Symphonia keeps what it reads from, so the pages are shared with it.
struct RunReader {
    pages: Arc<Mutex<Pages>>,
    page: Cursor<Vec<u8>>,
}

impl Read for RunReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.page.position() == self.page.get_ref().len() as u64 {
            self.page = Cursor::new(self.pages.lock().next_in_run()?.unwrap_or_default());
        }
        self.page.read(buffer)
    }
}
