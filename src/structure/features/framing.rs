//! Where beat-synchronous frames start, and so a section may: on beats, or else on onsets and a clock.

use crate::event::Beat;

/// The frames of the usual bar.
pub(crate) const BAR_BEATS: usize = 4;
/// A slower beat, under 80 BPM, is divided in two, so that a tracker's half tempo changes little.
const LONGEST_BEAT_S: f64 = 0.75;
/// The beat is lost when the next is this many periods away and has not come.
const LOST_AFTER_PERIODS: f64 = 1.3;
/// Without a beat, frames start on onsets no closer than this…
const SHORTEST_FREE_S: f64 = 0.35;
/// …and come after this long in any case.
const LONGEST_FREE_S: f64 = 0.6;

/// The metrical salience of what started a frame, from the least to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Salience {
    #[default]
    Clock,
    Onset,
    Offbeat,
    Beat,
    HalfBar,
    Downbeat,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FrameStart {
    pub time_s: f64,
    pub salience: Salience,
    /// The beat tracker's, or 0.
    pub confidence: f32,
}

impl FrameStart {
    pub fn free(time_s: f64, salience: Salience) -> Self {
        Self { time_s, salience, confidence: 0.0 }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Framer {
    offbeat: Option<FrameStart>,
    beat_lost_s: f64,
}

impl Framer {
    pub fn follows_a_beat(&self, now_s: f64) -> bool {
        now_s < self.beat_lost_s
    }

    /// Takes what was found in the 20 ms up to `now_s`. Returns the start after `last`, once it falls.
    pub fn push(
        &mut self,
        last: &FrameStart,
        beat: Option<&Beat>,
        onset_s: Option<f64>,
        now_s: f64,
    ) -> Option<FrameStart> {
        if let Some(beat) = beat {
            let period_s = 60.0 / f64::from(beat.bpm);
            let salience = match (beat.bar_position, beat.beats_per_bar) {
                (1, _) => Salience::Downbeat,
                (3, 4) => Salience::HalfBar,
                _ => Salience::Beat,
            };
            let start = FrameStart { time_s: beat.time, salience, confidence: beat.confidence };
            self.beat_lost_s = beat.time + LOST_AFTER_PERIODS * period_s;
            self.offbeat = (period_s > LONGEST_BEAT_S).then_some(FrameStart {
                time_s: beat.time + period_s / 2.0,
                salience: Salience::Offbeat,
                ..start
            });
            return Some(start);
        }
        if self.follows_a_beat(now_s) {
            return self.offbeat.take_if(|offbeat| offbeat.time_s <= now_s);
        }
        let onset_s = onset_s
            .filter(|time_s| last.salience == Salience::Clock || time_s - last.time_s >= SHORTEST_FREE_S);
        onset_s.map(|time_s| FrameStart::free(time_s, Salience::Onset)).or_else(|| {
            (now_s - last.time_s >= LONGEST_FREE_S).then(|| FrameStart::free(now_s, Salience::Clock))
        })
    }
}
