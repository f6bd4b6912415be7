//! The steps of a file that Symphonia reads from end to end: MP4, Matroska, CAF, WAV and FLAC.

use super::packets::{Packets, end_of};
use super::step::{Loss, Step, Steps};
use super::window::Window;
use super::{Cause, field};
use std::collections::VecDeque;
use symphonia::core::formats::well_known::FORMAT_ID_FLAC;
use symphonia::core::packet::Packet;

pub(super) struct Container {
    packets: Packets,
    /// In FLAC, the number of the sample that is due. Symphonia passes over damaged frames.
    due_sample: Option<i64>,
    steps: VecDeque<Step>,
}

impl Container {
    /// The format begins at `start` in `file`.
    pub fn open(mut packets: Packets, mut file: Window, start: u64) -> Result<Self, Cause> {
        let mut due_sample = None;
        if packets.container() == FORMAT_ID_FLAC
            && let Some(first) = packets.peek()?
        {
            // A stream that was cut from a longer one begins at a later number, and has lost nothing.
            let offset = flac_frames_offset(&mut file, start)?;
            let is_first = file.at(offset, first.data.len())? == &*first.data;
            due_sample = Some(if is_first { first.pts.get() } else { 0 });
        }
        Ok(Self { steps: [Step::start(&packets.parameters, 0)].into(), packets, due_sample })
    }

    fn add(&mut self, packet: Packet) {
        if let Some(due) = &mut self.due_sample {
            let missing = packet.pts.get() - std::mem::replace(due, end_of(&packet));
            self.steps.extend((missing > 0).then_some(Step::Loss(Loss::exactly(missing as u64))));
        }
        self.steps.push_back(self.packets.step(packet, 0));
    }
}

impl Steps for Container {
    fn next(&mut self) -> Result<Step, Cause> {
        if self.steps.is_empty()
            && let Some(packet) = self.packets.next()?
        {
            self.add(packet);
        }
        Ok(self.steps.pop_front().unwrap_or(Step::End { broke_off: self.packets.broke_off }))
    }
}

/// RFC 9639 §8.1: after the marker come blocks, each with a bit for being the last, and its length.
fn flac_frames_offset(file: &mut Window, start: u64) -> Result<u64, Cause> {
    let mut offset = start + 4;
    while let Some(header) = field(file.at(offset, 4)?, 0).map(u32::from_be_bytes) {
        offset += 4 + u64::from(header & 0xff_ffff);
        if header >> 31 == 1 {
            break;
        }
    }
    Ok(offset)
}
