//! Beats and bars.
//!
//! ```text
//! frames ─ features ─ evidence ┬ filter ─ metronome ┬ bars ┬ beats as they fall
//!                              └ hindsight ─────────┘      └ the grid and its beats
//! ```
//!
//! Both paths find the beat in steps of 20 ms, and then take its exact time from a `line` fitted
//! to the onsets.

pub(crate) mod bars;
mod evidence;
pub(crate) mod features;
mod filter;
mod hindsight;
mod line;
mod metre;
mod metronome;
mod periodicity;
mod prior;
mod tempo;
mod tempo_range;

pub(crate) use hindsight::{HindsightBeats, PackedEvidence, pulse};

use crate::clock::next_hop_s;
use crate::event::{Beat, Onset};
use crate::network::Networks;
use crate::settings::Settings;
use crate::spectrum::Frame;
use crate::spectrum::pooling::PooledFrame;
use bars::{BarPosition, LiveCounter};
use evidence::BeatScorer;
use filter::BeatFilter;
use line::BeatLine;
use metronome::Metronome;
use prior::TempoPrior;
use tempo_range::TempoRange;

/// Announces each beat in the hop that ends just before it.
///
/// Allocates only in [`BeatTracker::new`].
pub(crate) struct BeatTracker {
    scorer: BeatScorer,
    played: TempoPrior,
    quantised: TempoPrior,
    tempo_range: TempoRange,
    filter: BeatFilter,
    metronome: Metronome,
    counter: LiveCounter,
    step: PackedEvidence,
    heard_s: f64,
    /// The position of the beat that the next hop announces, and whether the metre is compound.
    counted: Option<(BarPosition, bool)>,
}

impl BeatTracker {
    pub fn new(networks: &Networks) -> Self {
        Self {
            scorer: BeatScorer::new(networks.get("beat")),
            played: TempoPrior::played(),
            quantised: TempoPrior::quantised(),
            tempo_range: TempoRange::new(Settings::default().bpm_range),
            filter: BeatFilter::new(),
            metronome: Metronome::new(),
            counter: LiveCounter::new(networks),
            step: PackedEvidence::default(),
            heard_s: 0.0,
            counted: None,
        }
    }

    /// Takes the frame that ends at `now_s`, and the onset found in it.
    pub fn push(
        &mut self,
        frame: &Frame,
        pooled: Option<&PooledFrame>,
        onset: Option<&Onset>,
        now_s: f64,
        settings: &Settings,
    ) -> Option<Beat> {
        while self.prepare_beat() {}
        self.heard_s = now_s;
        if let Some(onset) = onset {
            self.metronome.hear_onset(onset.time);
        }
        let prior = if self.metronome.is_quantised(now_s) { &self.quantised } else { &self.played };
        if let Some((mut evidence, pooled)) = self.scorer.push(frame, prior).zip(pooled) {
            self.tempo_range.set(settings.bpm_range);
            self.tempo_range.fold(&mut evidence);
            let forecast = self.filter.push(&evidence, prior, &self.tempo_range, now_s);
            self.metronome.listen(&evidence, prior, self.filter.clarity(), forecast, now_s);
            self.counter.listen(pooled, &evidence, now_s);
            self.step = PackedEvidence::pack(&evidence);
        }
        let (line, confidence) = self.metronome.tick(now_s)?;
        if self.metronome.is_quantised(now_s)
            && self.metronome.is_steady()
            && self.tempo_range.exclude_if_outside(line.period_s)
        {
            self.metronome.let_go();
        }
        let (position, compound) = self.counted.take().unwrap_or_else(|| self.count(line));
        Some(Beat {
            time: line.origin_s,
            detected_at: now_s,
            bar_position: position.beat,
            beats_per_bar: position.beats_per_bar,
            compound,
            bpm: (60.0 / line.period_s) as f32,
            confidence,
            known: false,
        })
    }

    /// Takes one step towards the coming hops. Returns whether one was left.
    pub fn work_ahead(&mut self) -> bool {
        self.prepare_beat() || self.filter.work_ahead()
    }

    fn prepare_beat(&mut self) -> bool {
        if self.metronome.work_ahead() {
            return true;
        }
        let due = self.metronome.due(next_hop_s(self.heard_s)).filter(|_| self.counted.is_none());
        due.inspect(|&(line, _)| self.counted = Some(self.count(line))).is_some()
    }

    fn count(&mut self, line: BeatLine) -> (BarPosition, bool) {
        self.counter.position(line, self.metronome.onsets_s(), self.metronome.sounding_since_s())
    }

    /// The newest evidence, which is renewed in every second hop.
    pub fn step(&self) -> PackedEvidence {
        self.step
    }

    pub fn reset(&mut self) {
        self.scorer.reset();
        self.tempo_range = TempoRange::new(Settings::default().bpm_range);
        self.filter.reset();
        self.metronome.reset();
        self.counter.reset();
        (self.step, self.heard_s, self.counted) = (PackedEvidence::default(), 0.0, None);
    }
}
