//! The steps of a file that Symphonia reads from end to end: MP4, Matroska, CAF and WAV.

use super::Cause;
use super::packets::Packets;
use super::step::{Step, Steps};

pub(super) struct Container {
    packets: Packets,
    start: Option<Step>,
}

impl Container {
    pub fn new(packets: Packets) -> Self {
        Self { start: Some(Step::start(&packets.parameters, 0)), packets }
    }
}

impl Steps for Container {
    fn next(&mut self) -> Result<Step, Cause> {
        if let Some(start) = self.start.take() {
            return Ok(start);
        }
        Ok(match self.packets.next()? {
            Some(packet) => self.packets.step(packet, 0),
            None => Step::End { broke_off: self.packets.broke_off },
        })
    }
}
