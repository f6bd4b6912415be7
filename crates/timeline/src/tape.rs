//! The engine's traces along the timeline, from which hindsight finds better sections.

use rhythmoscope::{Section, Settings, Trace};
use std::collections::VecDeque;

/// Half an hour, which takes 12 MB.
const MOST_TRACES: usize = 90_000;
/// Memory is taken five minutes at a time.
const GROWTH: usize = 15_000;
/// A gap of so many traces is a host's drift, and is filled.
const LONGEST_GAP: usize = 10;
/// Less music than this has no form.
const SHORTEST_S: f64 = 20.0;

/// One unbroken stretch. Playing within it records over it, and playing elsewhere starts it afresh.
#[derive(Clone, Debug, Default)]
pub(crate) struct TraceTape {
    start_s: f64,
    traces: VecDeque<Trace>,
}

impl TraceTape {
    pub fn record(&mut self, end_s: f64, trace: Trace) {
        let place = ((end_s - self.start_s) / Trace::STEP_S).round() - 1.0;
        let is_on_it =
            !self.traces.is_empty() && (0.0..=(self.traces.len() + LONGEST_GAP) as f64).contains(&place);
        if !is_on_it {
            self.traces.clear();
            self.start_s = end_s - Trace::STEP_S;
        }
        let place = if is_on_it { place as usize } else { 0 };
        if let Some(earlier) = self.traces.get_mut(place) {
            *earlier = trace;
        }
        for _ in self.traces.len()..=place {
            if self.traces.len() == MOST_TRACES {
                self.traces.pop_front();
                self.start_s += Trace::STEP_S;
            } else if self.traces.len() == self.traces.capacity() {
                self.traces.reserve_exact(GROWTH);
            }
            self.traces.push_back(trace);
        }
    }

    pub fn is_long_enough(&self) -> bool {
        self.traces.len() as f64 * Trace::STEP_S >= SHORTEST_S
    }

    pub fn copy(&self) -> TapeCopy {
        TapeCopy { start_s: self.start_s, traces: self.traces.iter().copied().collect() }
    }
}

/// A copy of what was heard, to look back on while the history goes on.
pub struct TapeCopy {
    start_s: f64,
    traces: Vec<Trace>,
}

/// The sections that hindsight found, on the timeline.
pub struct Revision {
    pub(crate) sections: Vec<Section>,
}

impl TapeCopy {
    /// Takes up to a few tenths of a second.
    pub fn look_back(self, settings: Settings) -> Revision {
        let mut sections = rhythmoscope::look_back(&self.traces, settings);
        for section in &mut sections {
            (section.start, section.end) = (section.start + self.start_s, section.end + self.start_s);
        }
        Revision { sections }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn play(tape: &mut TraceTape, from_s: f64, length_s: f64) -> [f64; 2] {
        let ends_s =
            (1..=(length_s / Trace::STEP_S).round() as u32).map(|n| from_s + f64::from(n) * Trace::STEP_S);
        ends_s.for_each(|end_s| tape.record(end_s, Trace::default()));
        [tape.start_s, tape.traces.len() as f64 * Trace::STEP_S]
            .map(|time_s| (time_s * 100.0).round() / 100.0)
    }

    #[test]
    fn a_tape_is_recorded_over_goes_on_through_drift_and_keeps_the_last_half_hour() {
        let mut tape = TraceTape::default();
        assert_eq!(play(&mut tape, 10.0, 60.0), [10.0, 60.0]);
        assert_eq!(play(&mut tape, 30.0, 50.0), [10.0, 70.0]);
        assert_eq!(play(&mut tape, 80.1, 9.9), [10.0, 80.0]);
        assert_eq!(play(&mut tape, 200.0, 2000.0), [400.0, 1800.0]);
        assert_eq!(play(&mut tape, 0.0, 5.0), [0.0, 5.0]);
    }
}
