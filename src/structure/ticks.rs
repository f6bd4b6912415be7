//! The moments at which a section may begin: beats, or without a beat, onsets and a plain clock.

use crate::event::Beat;

/// A slower beat, under 80 BPM, is divided in two, so that a tracker's half tempo changes little.
const LONGEST_BEAT_S: f64 = 0.75;
/// The beat is lost when the next is this many periods away and has not come.
const LOST_AFTER_PERIODS: f64 = 1.3;
/// Without a beat, ticks follow onsets no closer than this…
const SHORTEST_FREE_S: f64 = 0.35;
/// …and come after this long in any case.
const LONGEST_FREE_S: f64 = 0.6;

/// What set a tick, from the least telling to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Accent {
    #[default]
    Clock,
    Onset,
    Offbeat,
    Beat,
    HalfBar,
    Downbeat,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tick {
    pub time_s: f64,
    pub accent: Accent,
    /// The beat tracker's, or 0.
    pub confidence: f32,
}

impl Tick {
    pub fn free(time_s: f64, accent: Accent) -> Self {
        Self { time_s, accent, confidence: 0.0 }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Ticker {
    offbeat: Option<Tick>,
    beat_lost_s: f64,
}

impl Ticker {
    pub fn follows_a_beat(&self, now_s: f64) -> bool {
        now_s < self.beat_lost_s
    }

    /// Takes what was found in the slice that ends at `now_s`. Returns the tick after `last`, once it falls.
    pub fn push(
        &mut self,
        last: &Tick,
        beat: Option<&Beat>,
        onset_s: Option<f64>,
        now_s: f64,
    ) -> Option<Tick> {
        if let Some(beat) = beat {
            let period_s = 60.0 / f64::from(beat.bpm);
            let accent = match (beat.bar_position, beat.beats_per_bar) {
                (1, _) => Accent::Downbeat,
                (3, 4) => Accent::HalfBar,
                _ => Accent::Beat,
            };
            let tick = Tick { time_s: beat.time, accent, confidence: beat.confidence };
            self.beat_lost_s = beat.time + LOST_AFTER_PERIODS * period_s;
            self.offbeat = (period_s > LONGEST_BEAT_S).then_some(Tick {
                time_s: beat.time + period_s / 2.0,
                accent: Accent::Offbeat,
                ..tick
            });
            return Some(tick);
        }
        if self.follows_a_beat(now_s) {
            return self.offbeat.take_if(|offbeat| offbeat.time_s <= now_s);
        }
        let onset_s =
            onset_s.filter(|time_s| last.accent == Accent::Clock || time_s - last.time_s >= SHORTEST_FREE_S);
        onset_s
            .map(|time_s| Tick::free(time_s, Accent::Onset))
            .or_else(|| (now_s - last.time_s >= LONGEST_FREE_S).then(|| Tick::free(now_s, Accent::Clock)))
    }
}
