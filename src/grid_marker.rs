//! A beat grid as stretches of steady tempo.

use crate::event::Beat;
use serde::{Deserialize, Serialize};

/// A steady stretch may miss a downbeat by this much, which is too little to hear as a flam.
const TOLERANCE_S: f64 = 0.005;

/// A tempo and a metre that hold from a downbeat until the next marker, which may cut a bar short.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GridMarker {
    /// The downbeat, in seconds. That of music which starts with the file may be up to 0.04 s before 0.
    pub time: f64,
    /// Beats a minute.
    pub bpm: f64,
    /// The length of a bar.
    pub beats_per_bar: u8,
    /// Whether beats divide in three, so that two a bar are 6/8 and four are 12/8.
    pub compound: bool,
}

impl GridMarker {
    /// Few markers whose bars pass through every downbeat among `beats`, which are in order.
    pub fn through(beats: &[Beat]) -> Vec<Self> {
        let mut downbeats: Vec<&Beat> =
            beats.iter().filter(|beat| beat.bar_position == 1 && beat.bpm > 0.0).collect();
        downbeats.dedup_by(|later, earlier| later.time - earlier.time < 30.0 / f64::from(earlier.bpm));

        let mut markers = Vec::new();
        let mut rest = &downbeats[..];
        while let [first, later @ ..] = rest {
            let (marker, bars) = steady_stretch(first, later);
            if bars > 0 || markers.is_empty() {
                markers.push(marker);
            }
            rest = &rest[bars.max(1)..];
        }
        markers
    }
}

/// The marker at `first`, and how many of the `later` downbeats it reaches.
fn steady_stretch(first: &Beat, later: &[&Beat]) -> (GridMarker, usize) {
    let (beats_per_bar, compound) = (first.beats_per_bar.max(1), first.compound);
    let mut marker =
        GridMarker { time: first.time, bpm: to_a_millionth(f64::from(first.bpm)), beats_per_bar, compound };
    // The lengths of beat that suit every downbeat so far.
    let mut suitable_s = 0.0..=f64::INFINITY;
    let (mut count, mut previous) = (0.0, first);
    for (bars, downbeat) in later.iter().enumerate() {
        let in_bar = ((downbeat.time - previous.time) * f64::from(previous.bpm) / 60.0).round().max(1.0);
        count += in_bar;
        let (beat_s, slack_s) = ((downbeat.time - first.time) / count, TOLERANCE_S / count);
        // Beats of exactly one tempo lie on one line. It keeps that tempo, and a jump from it is an edit.
        let is_exact = previous.bpm == first.bpm && (bars > 0 || downbeat.bpm == first.bpm);
        if is_exact && (beat_s - 60.0 / marker.bpm).abs() > slack_s && bars > 0 {
            return (marker, bars + 1);
        }
        if !suitable_s.contains(&beat_s) {
            return (marker, bars);
        }
        let keeps_tempo = is_exact && (beat_s - 60.0 / marker.bpm).abs() <= slack_s;
        marker.bpm = if keeps_tempo { marker.bpm } else { to_a_millionth(60.0 / beat_s) };
        if in_bar % f64::from(beats_per_bar) != 0.0 || downbeat.beats_per_bar != beats_per_bar {
            return (marker, bars + 1);
        }
        suitable_s = suitable_s.start().max(beat_s - slack_s)..=suitable_s.end().min(beat_s + slack_s);
        previous = downbeat;
    }
    (marker, later.len())
}

/// So that a whole tempo is written as one.
pub(crate) fn to_a_millionth(bpm: f64) -> f64 {
    (bpm * 1e6).round() / 1e6
}
