//! The input's level, for its meter.

use std::time::Instant;

/// How loud the input is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InputLevel {
    /// The highest recent sample, 1 at full scale.
    pub peak: f32,
    /// When the input last reached full scale.
    pub clipped_at: Option<Instant>,
    /// Since when it has been under −70 dBFS. `None` while it is louder, and before any input.
    pub quiet_since: Option<Instant>,
}

impl InputLevel {
    pub(crate) fn update(&mut self, peak: f32) {
        const FULL_SCALE: f32 = 0.999;
        const QUIET: f32 = 3.2e-4;
        self.peak = peak;
        self.clipped_at = (peak >= FULL_SCALE).then(Instant::now).or(self.clipped_at);
        self.quiet_since = (peak < QUIET).then(|| self.quiet_since.unwrap_or_else(Instant::now));
    }
}
