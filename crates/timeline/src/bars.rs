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
    /// Where the host does not number its bars, what they are counted from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quarters: Option<Quarters>,
}

/// Quarter notes from the start of the project.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quarters {
    /// Up to the anchor.
    pub position: f64,
    /// Up to the start of its bar, if the host knows that.
    pub bar_start: Option<f64>,
}

/// Hosts round their positions by less than this share of a bar.
const ROUNDING_BARS: f64 = 1e-3;
/// The bar lengths of any two usual metres come round together within this many bars.
const LONGEST_CYCLE_BARS: u8 = 32;

impl BarAnchor {
    /// Whether a host could mean it.
    pub fn is_plausible(&self) -> bool {
        let counts = self.time_s.abs() < 1e7 && self.bars.abs() < 1e7;
        counts && (1.0..=2000.0).contains(&self.bpm) && !self.signature.contains(&0)
    }

    /// The length of a bar in quarter notes.
    pub fn quarters_per_bar(&self) -> f64 {
        4.0 * f64::from(self.signature[0]) / f64::from(self.signature[1])
    }

    /// The length of a bar.
    pub fn bar_s(&self) -> f64 {
        60.0 / self.bpm * self.quarters_per_bar()
    }

    /// The same with its bars counted on from the anchor before it, unless the host numbered them.
    ///
    /// Where the metre changed in a stretch that was not played, the change is taken to lie as late
    /// as whole bars allow. Playing that stretch settles it.
    pub(crate) fn counted_from(self, earlier: Option<&Self>) -> Self {
        let Some(Quarters { position, bar_start }) = self.quarters else { return self };
        let new_bar = self.quarters_per_bar();
        // A known bar line: the bars and the quarter notes before it, and the length of the bars after it.
        let (counted, line, old_bar) = match earlier.and_then(|earlier| Some((earlier, earlier.quarters?))) {
            Some((earlier, quarters)) => {
                let (counted, old_bar) = (earlier.bars.floor(), earlier.quarters_per_bar());
                (counted, quarters.position - (earlier.bars - counted) * old_bar, old_bar)
            }
            None if bar_start.is_none_or(|start| is_whole(start / new_bar)) => (0.0, 0.0, new_bar),
            // The metre has changed, and most projects begin in 4/4.
            None => (0.0, 0.0, 4.0),
        };
        let bar_start =
            bar_start.unwrap_or(line + ((position - line) / old_bar + ROUNDING_BARS).floor() * old_bar);
        let old_bars = |new_bars: f64| (bar_start - line - new_bars * new_bar) / old_bar;
        let fits = |&new_bars: &f64| old_bars(new_bars) > -ROUNDING_BARS && is_whole(old_bars(new_bars));
        let new_bars = (0..LONGEST_CYCLE_BARS).map(f64::from).find(fits).unwrap_or(0.0);
        // A bar that was cut short counts as one.
        let whole_bars = (counted + old_bars(new_bars) + new_bars - ROUNDING_BARS).ceil();
        Self { bars: whole_bars + (position - bar_start) / new_bar, ..self }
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
    pub fn foretells(&self, later: &Self) -> bool {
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

fn is_whole(bars: f64) -> bool {
    (bars - bars.round()).abs() < ROUNDING_BARS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_reads_as_the_hosts_bar_and_beat() {
        let six_eight = BarAnchor { time_s: 10.0, bars: 4.0, bpm: 120.0, signature: [6, 8], quarters: None };
        assert_eq!([10.0, 11.49, 12.0].map(|time_s| six_eight.text(time_s)), ["5.1", "6.1", "6.3"]);
    }
}
