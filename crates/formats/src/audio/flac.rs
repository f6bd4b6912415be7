//! The steps of a FLAC file.
//!
//! Symphonia passes over damaged frames without a word. It also takes all that follows the last frame for a
//! part of it, and so drops that frame where a tag follows.

use super::block::frames_in;
use super::bytes::{FileWindow, field};
use super::cause::Cause;
use super::codec::Codec;
use super::packets::{Packets, end_of};
use super::step::{DecodeStep, DecodeSteps, Loss};
use std::collections::VecDeque;
use symphonia::core::checksum::Crc16Ansi;
use symphonia::core::io::Monitor;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// RFC 9639 §9.1: enough to hold a frame's number, and so to know it again.
const FRAME_HEADER_BYTES: usize = 16;
/// 65,535 samples of 32 bits in each of 8 channels, and their headers.
const LARGEST_FRAME_BYTES: usize = (2 << 20) + 1024;

pub(super) struct FlacSteps {
    packets: Packets,
    file: FileWindow,
    /// Where the next frame is due, and the number of its first sample.
    due_offset: u64,
    due_sample: i64,
    steps: VecDeque<DecodeStep>,
}

impl FlacSteps {
    /// The format begins at `start` in `file`.
    pub fn open(mut packets: Packets, mut file: FileWindow, start: u64) -> Result<Self, Cause> {
        let due_offset = first_frame_offset(&mut file, start)?;
        // A stream that was cut from a longer one begins at a later number, and has lost nothing.
        let due_sample = match packets.peek()? {
            Some(first) if file.at(due_offset, first.data.len())? == &*first.data => first.pts.get(),
            _ => 0,
        };
        Ok(Self {
            steps: [DecodeStep::start(&packets.parameters, 0)].into(),
            packets,
            file,
            due_offset,
            due_sample,
        })
    }

    fn add(&mut self, packet: Packet) -> Result<(), Cause> {
        let missing = packet.pts.get() - self.due_sample;
        if missing > 0 {
            self.steps.push_back(DecodeStep::Loss(Loss::exactly(missing as u64)));
            let header = &packet.data[..packet.data.len().min(FRAME_HEADER_BYTES)];
            while self.due_offset < self.file.end && self.file.at(self.due_offset, header.len())? != header {
                self.due_offset += 1;
            }
        }
        self.due_offset += packet.data.len() as u64;
        self.due_sample = end_of(&packet);
        self.steps.push_back(self.packets.step(packet, 0));
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Cause> {
        let rest = self.file.at(self.due_offset, LARGEST_FRAME_BYTES)?;
        let mut broke_off = self.packets.broke_off;
        if matches!(rest, [0xff] | [0xff, 0xf8 | 0xf9, ..]) {
            let last = whole_frame(rest, Codec::new(&self.packets.parameters)?);
            broke_off = last.is_none();
            self.steps.extend(last);
        }
        self.steps.push_back(DecodeStep::End { broke_off });
        Ok(())
    }
}

impl DecodeSteps for FlacSteps {
    fn next(&mut self) -> Result<DecodeStep, Cause> {
        loop {
            if let Some(step) = self.steps.pop_front() {
                return Ok(step);
            }
            match self.packets.next()? {
                Some(packet) => self.add(packet)?,
                None => self.finish()?,
            }
        }
    }
}

/// The frame that `bytes` begin with. It ends where the checksum comes out as 0 (§9.3) and all of it decodes.
fn whole_frame(bytes: &[u8], mut codec: Codec) -> Option<DecodeStep> {
    /// The checksum comes out by chance once in 65,536 bytes.
    const MOST_TRIES: usize = 64;
    let (mut checksum, mut block) = (Crc16Ansi::new(0), Vec::new());
    let ends = (1..=bytes.len()).filter(|&end| {
        checksum.process_byte(bytes[end - 1]);
        checksum.crc() == 0
    });
    let mut packets =
        ends.take(MOST_TRIES).map(|end| Packet::new(0, Timestamp::ZERO, Duration::ZERO, &bytes[..end]));
    let packet = packets.find(|packet| codec.decode(packet, &mut block).is_some())?;
    Some(DecodeStep::Packet { packet, frames: frames_in(&block) as u64, padding_frames: 0 })
}

/// §8.1: after the marker come blocks, each with a bit for being the last, and its length.
fn first_frame_offset(file: &mut FileWindow, start: u64) -> Result<u64, Cause> {
    let mut offset = start + 4;
    while let Some(header) = field(file.at(offset, 4)?, 0).map(u32::from_be_bytes) {
        let (is_last, length) = (header >> 31 == 1, header & 0xff_ffff);
        offset += 4 + u64::from(length);
        if is_last {
            break;
        }
    }
    Ok(offset)
}
