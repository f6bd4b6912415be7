//! Tempo maps: a beat grid as stretches of steady tempo.

use rhythmoscope::Beat;
use serde::{Deserialize, Serialize};

/// A steady stretch may miss a downbeat by this much, which is too little to hear as a flam.
const TOLERANCE_S: f64 = 0.005;

/// A tempo that holds from a downbeat until the next [`Tempo`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tempo {
    /// The downbeat.
    pub time_s: f64,
    /// Beats a minute.
    pub bpm: f64,
    /// The length of a bar.
    pub beats_per_bar: u8,
}

impl Tempo {
    pub(super) fn beat_s(&self) -> f64 {
        60.0 / self.bpm
    }

    pub(super) fn bar_s(&self) -> f64 {
        self.beat_s() * f64::from(self.beats_per_bar)
    }
}

/// Few steady stretches that pass through every downbeat among `beats`, which are in order.
pub fn tempo_map(beats: &[Beat]) -> Vec<Tempo> {
    let mut downbeats: Vec<&Beat> =
        beats.iter().filter(|beat| beat.bar_position == 1 && beat.bpm > 0.0).collect();
    downbeats.dedup_by(|later, earlier| later.time - earlier.time < 30.0 / f64::from(earlier.bpm));

    let mut map = Vec::new();
    let mut rest = &downbeats[..];
    while let [first, later @ ..] = rest {
        let (tempo, bars) = steady_stretch(first, later);
        if bars > 0 || map.is_empty() {
            map.push(tempo);
        }
        rest = &rest[bars.max(1)..];
    }
    map
}

/// The tempo from `first`, and how many of the `later` downbeats it reaches.
fn steady_stretch(first: &Beat, later: &[&Beat]) -> (Tempo, usize) {
    let beats_per_bar = first.beats_per_bar.max(1);
    let mut tempo = Tempo { time_s: first.time, bpm: f64::from(first.bpm), beats_per_bar };
    // The lengths of beat that suit every downbeat so far.
    let mut suitable_s = 0.0..=f64::INFINITY;
    let (mut count, mut previous) = (0.0, first);
    for (bars, downbeat) in later.iter().enumerate() {
        let in_bar = ((downbeat.time - previous.time) * f64::from(previous.bpm) / 60.0).round().max(1.0);
        count += in_bar;
        let (beat_s, slack_s) = ((downbeat.time - first.time) / count, TOLERANCE_S / count);
        if !suitable_s.contains(&beat_s) {
            return (tempo, bars);
        }
        tempo.bpm = 60.0 / beat_s;
        if in_bar % f64::from(beats_per_bar) != 0.0 || downbeat.beats_per_bar != beats_per_bar {
            return (tempo, bars + 1);
        }
        suitable_s = suitable_s.start().max(beat_s - slack_s)..=suitable_s.end().min(beat_s + slack_s);
        previous = downbeat;
    }
    (tempo, later.len())
}
