//! The steps of a file that Symphonia reads from end to end: MP4, Matroska, CAF and WAV.

use super::Cause;
use super::packets::{Packets, end_of};
use super::step::{Step, Steps};

pub(super) struct Container {
    packets: Packets,
    start: Option<Step>,
    /// The timestamp that follows the latest packet.
    due_tick: i64,
}

impl Container {
    pub fn new(packets: Packets) -> Self {
        Self { start: Some(Step::start(&packets.parameters, 0)), packets, due_tick: 0 }
    }
}

impl Steps for Container {
    fn next(&mut self) -> Result<Step, Cause> {
        if let Some(start) = self.start.take() {
            return Ok(start);
        }
        Ok(match self.packets.next()? {
            Some(packet) => {
                self.due_tick = end_of(&packet);
                self.packets.step(packet, 0)
            }
            // Symphonia takes a tag after a whole Matroska file for damage.
            None => {
                Step::End { broke_off: self.packets.broke_off && !self.packets.is_stated_end(self.due_tick) }
            }
        })
    }
}
