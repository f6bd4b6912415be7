//! The engine's clock: whole samples, cut into hops of 10 ms that never drift.

/// Jensen §2.2: a frame every 10 ms.
pub(crate) const FRAME_RATE_HZ: u32 = 100;
pub(crate) const HOP_S: f64 = 1.0 / FRAME_RATE_HZ as f64;

/// The number of frames nearest to a duration.
pub(crate) const fn frames_in(duration_s: f64) -> usize {
    (duration_s * FRAME_RATE_HZ as f64 + 0.5) as usize
}

/// Hop `n` ends at sample ⌊n · rate / 100⌋, so at 22 050 Hz hops have 220 and 221 samples in turn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    sample_rate_hz: u32,
    samples: u64,
    hops: u64,
}

impl Clock {
    pub fn new(sample_rate_hz: u32) -> Self {
        Self { sample_rate_hz, samples: 0, hops: 0 }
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
            self.hops += 1;
            self.hops as f64 / f64::from(FRAME_RATE_HZ)
        })
    }

    pub fn heard_s(&self) -> f64 {
        self.samples as f64 / f64::from(self.sample_rate_hz)
    }
}
