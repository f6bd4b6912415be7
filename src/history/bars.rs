//! The host's bars and beats.

use serde::{Deserialize, Serialize};

/// The host's tempo and metre from a moment on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BarAnchor {
    /// The moment, on the timeline.
    pub time_s: f64,
    /// The bars that have passed by then, 0 at the start of bar 1.
    pub bars: f64,
    /// Quarter notes a minute.
    pub bpm: f64,
    /// The time signature.
    pub signature: [u8; 2],
}

impl BarAnchor {
    /// Whether a host could mean it.
    pub fn is_plausible(&self) -> bool {
        let counts = self.time_s.abs() < 1e7 && self.bars.abs() < 1e7;
        counts && (1.0..=2000.0).contains(&self.bpm) && !self.signature.contains(&0)
    }

    /// The length of a bar.
    pub fn bar_s(&self) -> f64 {
        240.0 / self.bpm * f64::from(self.signature[0]) / f64::from(self.signature[1])
    }

    /// The bars that have passed at a time, if the tempo holds.
    pub fn bars_at(&self, time_s: f64) -> f64 {
        self.bars + (time_s - self.time_s) / self.bar_s()
    }

    /// When a number of bars have passed, if the tempo holds.
    pub fn time_of(&self, bars: f64) -> f64 {
        self.time_s + (bars - self.bars) * self.bar_s()
    }

    /// Whether a later anchor tells nothing new.
    pub(crate) fn foretells(&self, later: &Self) -> bool {
        const TOLERANCE_S: f64 = 0.002;
        let same_pace = self.signature == later.signature && (self.bpm / later.bpm - 1.0).abs() < 0.01;
        same_pace && (self.time_of(later.bars) - later.time_s).abs() < TOLERANCE_S
    }

    /// A time as bar and beat, to the nearest beat: `17.1`.
    pub fn text(&self, time_s: f64) -> String {
        let beats_per_bar = i64::from(self.signature[0]);
        let beats = (self.bars_at(time_s) * beats_per_bar as f64).round() as i64;
        format!("{}.{}", beats.div_euclid(beats_per_bar) + 1, beats.rem_euclid(beats_per_bar) + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_reads_as_the_hosts_bar_and_beat() {
        let six_eight = BarAnchor { time_s: 10.0, bars: 4.0, bpm: 120.0, signature: [6, 8] };
        assert_eq!([10.0, 11.49, 12.0].map(|time_s| six_eight.text(time_s)), ["5.1", "6.1", "6.3"]);
    }
}
