//! The steps of a file that Symphonia reads from end to end: MP4, Matroska, CAF and WAV.

use super::cause::Cause;
use super::packets::{Packets, end_of};
use super::step::{DecodeStep, DecodeSteps};

pub(super) struct ContainerSteps {
    packets: Packets,
    start: Option<DecodeStep>,
    /// The timestamp that follows the latest packet.
    due_tick: i64,
}

impl ContainerSteps {
    pub fn new(packets: Packets) -> Self {
        Self { start: Some(DecodeStep::start(&packets.parameters, 0)), packets, due_tick: 0 }
    }
}

impl DecodeSteps for ContainerSteps {
    fn next(&mut self) -> Result<DecodeStep, Cause> {
        if let Some(start) = self.start.take() {
            return Ok(start);
        }
        Ok(match self.packets.next()? {
            Some(packet) => {
                self.due_tick = end_of(&packet);
                self.packets.step(packet, 0)
            }
            // Symphonia takes a tag after a whole Matroska file for damage.
            None => DecodeStep::End {
                broke_off: self.packets.broke_off && !self.packets.is_stated_end(self.due_tick),
            },
        })
    }
}
