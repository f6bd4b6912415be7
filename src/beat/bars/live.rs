//! The position of each beat, before it falls.

use super::count::{BarCount, BarPosition};
use super::scorer::{BarScorer, COMPOUND_THIRDS, thirds};
use crate::beat::evidence::{DELAY_STEPS, Evidence};
use crate::beat::line::BeatLine;
use crate::beat::metre::PLACES;
use crate::beat::tempo::STEP_S;
use crate::dsp::{Recent, flush_tiny};
use crate::network::Networks;
use crate::spectrum::pooling::{PooledAudio, PooledFrame};

/// In nats. Lower than with hindsight, since a wrong count can only be left and never undone.
const RECOUNT_COST: f32 = 5.0;
/// A new beat is counted from this many beats back.
const RECALLED_BEATS: f64 = 8.0;
/// Longer than those last at the slowest tempo.
const KEPT_S: f64 = 9.5;
/// A beat goes on from the last if they are a whole number of beats apart, within this.
const SAME_BEAT: f64 = 0.2;
/// The share of each beat in the running mean of its thirds.
const THIRDS_SMOOTHING: f32 = 0.12;

/// Allocates only in [`LiveCounter::new`].
pub(in crate::beat) struct LiveCounter {
    scorer: BarScorer,
    frames: Recent<PooledFrame>,
    place_scores: Recent<[f32; PLACES]>,
    heard_s: f64,
    count: BarCount,
    thirds: f32,
    /// The last beat that was given a position.
    latest: Option<BeatLine>,
}

impl LiveCounter {
    pub fn new(networks: &Networks) -> Self {
        let steps = (KEPT_S / STEP_S) as usize;
        Self {
            scorer: BarScorer::new(networks),
            frames: Recent::new(steps),
            place_scores: Recent::new(steps),
            heard_s: 0.0,
            count: BarCount::new(0.0),
            thirds: 0.0,
            latest: None,
        }
    }

    /// Takes the step that ends at `now_s`.
    pub fn listen(&mut self, frame: &PooledFrame, evidence: &Evidence, now_s: f64) {
        self.frames.push(*frame);
        self.place_scores.push(evidence.place_scores);
        self.heard_s = now_s;
    }

    /// The position of the beat at the line's origin, and whether the metre is compound.
    /// There has been music since `since_s`.
    pub fn position(&mut self, line: BeatLine, onsets_s: &[f64], since_s: f64) -> (BarPosition, bool) {
        let beats_on = self.latest.replace(line).and_then(|latest| {
            let beats = [-line.beat_at(latest.origin_s), latest.beat_at(line.origin_s)];
            let whole = beats[0].round();
            let carries_on = beats.iter().all(|beats| (beats - whole).abs() < SAME_BEAT);
            (carries_on && whole <= RECALLED_BEATS).then_some(whole)
        });
        let beats = beats_on.unwrap_or_else(|| {
            self.forget();
            (SAME_BEAT - line.beat_at(since_s)).clamp(0.0, RECALLED_BEATS)
        });
        for back in (1..=beats as u8).rev().map(f64::from) {
            let span_s = [line.time_s(-back), line.time_s(1.0 - back)];
            let age = (self.heard_s - span_s[0]) / STEP_S - DELAY_STEPS as f64;
            let recording = PooledAudio { frames: self.frames.all(), end_s: self.heard_s };
            let heard = self.scorer.push(recording, span_s, self.place_scores.ago(age.round() as usize));
            self.count = self.count.after(&heard, RECOUNT_COST);
            self.thirds =
                flush_tiny(self.thirds + THIRDS_SMOOTHING * (thirds(onsets_s, span_s) - self.thirds));
        }
        (self.count.best().next(), self.thirds > COMPOUND_THIRDS)
    }

    pub fn reset(&mut self) {
        self.forget();
        self.frames.reset();
        self.place_scores.reset();
        (self.heard_s, self.latest) = (0.0, None);
    }

    fn forget(&mut self) {
        self.scorer.reset();
        (self.count, self.thirds) = (BarCount::new(0.0), 0.0);
    }
}
