//! What both of Serato's tags of cues hold.

use crate::dj::Cue;

/// A cue on a pad, or a loop in one of the loops' own slots.
#[derive(Clone, Copy)]
pub(super) struct CueSlot {
    pub index: u8,
    pub start_ms: u32,
    pub end_ms: Option<u32>,
    pub color: [u8; 3],
}

impl CueSlot {
    /// Serato gives every loop this colour.
    pub const LOOP_COLOR: [u8; 3] = [0x27, 0xaa, 0xe1];

    /// Whether both are the same pad or saved loop, and begin at the same time.
    pub fn lies_as(&self, other: &Self) -> bool {
        (self.index, self.start_ms, self.end_ms.is_some())
            == (other.index, other.start_ms, other.end_ms.is_some())
    }

    pub fn new(cue: &Cue, index: u8, loop_s: Option<f64>) -> Self {
        let in_ms = |time_s: f64| (1e3 * time_s).round() as u32;
        Self {
            index,
            start_ms: in_ms(cue.time_s),
            end_ms: loop_s.map(|loop_s| in_ms(cue.time_s + loop_s)),
            color: if loop_s.is_some() { Self::LOOP_COLOR } else { cue.color },
        }
    }
}
