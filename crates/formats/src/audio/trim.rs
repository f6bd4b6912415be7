//! Cuts what an encoder added from both ends of the decoded samples.

use super::block::{append, frames_in};

/// No encoder pads by more. With more past its stated end, a file has the wrong length in its header.
const MOST_PADDING_FRAMES: usize = 8192;

/// Positions are frames from the start of the music, so those of the delay are negative.
pub(super) struct Trim {
    /// Where the next decoded block begins.
    pub position: i64,
    /// Whether the audio went on well past its stated end.
    pub overran: bool,
    stated_end: Option<i64>,
    /// What came after the stated end: padding, unless it goes on.
    held: Vec<Vec<f32>>,
}

impl Trim {
    pub fn new(delay: u32, stated_frames: Option<u64>) -> Self {
        let stated_end = stated_frames.and_then(|frames| frames.try_into().ok());
        Self { position: -i64::from(delay), overran: false, stated_end, held: Vec::new() }
    }

    pub fn apply(&mut self, block: &mut Vec<Vec<f32>>) {
        let length = frames_in(block) as i64;
        let early = self.position.saturating_neg().clamp(0, length);
        self.position = self.position.saturating_add(length);
        block.iter_mut().for_each(|channel| drop(channel.drain(..early as usize)));

        let past_end = self.stated_end.map_or(0, |end| self.position.saturating_sub(end));
        let late = past_end.clamp(0, length - early);
        if late > 0 {
            let kept = (length - early - late) as usize;
            let padding: Vec<_> = block.iter_mut().map(|channel| channel.split_off(kept)).collect();
            append(&mut self.held, &padding);
            if frames_in(&self.held) > MOST_PADDING_FRAMES {
                append(block, &std::mem::take(&mut self.held));
                (self.stated_end, self.overran) = (None, true);
            }
        }
    }
}
