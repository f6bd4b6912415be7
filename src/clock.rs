//! The engine's clock: whole samples, cut into hops of 10 ms that never drift.

/// Jensen §2.2: a frame every 10 ms.
pub(crate) const FRAME_RATE_HZ: u32 = 100;
pub(crate) const HOP_S: f64 = 1.0 / FRAME_RATE_HZ as f64;

/// The stages work ahead at so many evenly spaced points inside a hop. A block of 64 samples at 48 kHz
/// then holds one such point or a hop's end, and never both.
const TURNS_PER_HOP: u64 = 6;

/// The number of frames nearest to a duration.
pub(crate) const fn frames_in(duration_s: f64) -> usize {
    (duration_s * FRAME_RATE_HZ as f64 + 0.5) as usize
}

/// When the hop after the one that ends at `now_s` will end, to the last bit.
pub(crate) fn next_hop_s(now_s: f64) -> f64 {
    (frames_in(now_s) + 1) as f64 / f64::from(FRAME_RATE_HZ)
}

/// Hop `n` ends at sample ⌊n · rate / 100⌋, so at 22 050 Hz hops have 220 and 221 samples in turn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HopClock {
    sample_rate_hz: u32,
    samples: u64,
    hops: u64,
    /// The turns of this hop that have been taken.
    turns: u64,
}

impl HopClock {
    pub fn new(sample_rate_hz: u32) -> Self {
        Self { sample_rate_hz, samples: 0, hops: 0, turns: 0 }
    }

    pub fn sample_rate_hz(&self) -> u32 {
        self.sample_rate_hz
    }

    pub fn longest_hop(&self) -> usize {
        self.sample_rate_hz.div_ceil(FRAME_RATE_HZ) as usize
    }

    pub fn samples_left_in_hop(&self) -> usize {
        ((self.hops + 1) * u64::from(self.sample_rate_hz) / u64::from(FRAME_RATE_HZ) - self.samples) as usize
    }

    /// Counts samples that fit into the current hop. Returns the time where they complete it.
    pub fn advance(&mut self, samples: usize) -> Option<f64> {
        self.samples += samples as u64;
        (self.samples_left_in_hop() == 0).then(|| {
            (self.hops, self.turns) = (self.hops + 1, 0);
            self.hops as f64 / f64::from(FRAME_RATE_HZ)
        })
    }

    /// Counts the turns to work ahead that have come in this hop since it was last asked.
    pub fn take_turns(&mut self) -> u64 {
        let heard = self.longest_hop().saturating_sub(self.samples_left_in_hop());
        let come = heard as u64 * (TURNS_PER_HOP + 1) / self.longest_hop() as u64;
        come - std::mem::replace(&mut self.turns, come)
    }

    pub fn heard_s(&self) -> f64 {
        self.samples as f64 / f64::from(self.sample_rate_hz)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_hop_has_its_turns_and_no_small_block_has_two_things_to_do() {
        for (rate_hz, block) in [(8_000, 11), (22_050, 30), (48_000, 64), (96_000, 128)] {
            let mut clock = HopClock::new(rate_hz);
            let (mut last, mut turns, mut now_s) = (0, 0, 0.0);
            for sample in 1..=rate_hz {
                let (end_s, taken) = (clock.advance(1), clock.take_turns());
                turns += taken;
                if end_s.is_some() || taken > 0 {
                    assert!(sample - std::mem::replace(&mut last, sample) >= block, "{rate_hz} Hz, {sample}");
                }
                if let Some(end_s) = end_s {
                    assert_eq!((end_s, std::mem::take(&mut turns)), (next_hop_s(now_s), TURNS_PER_HOP));
                    now_s = end_s;
                }
            }
        }
    }
}
