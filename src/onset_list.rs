//! Rhythm as plain events: what `segments`, `wavelet` and `patterns` work on.

use crate::event::Onset;

/// One event of a rhythm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    /// When it begins.
    pub time_s: f64,
    /// How strongly it is played, from 0 to 1.
    pub accent: f32,
}

/// Strokes in order of time, no two at the same time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OnsetList {
    strokes: Vec<Stroke>,
}

impl OnsetList {
    /// Played notes this close are one chord. Wider than the spread of a drummer's limbs, and narrower
    /// than thirty-second notes at 200 BPM.
    pub const CHORD_SPREAD_S: f64 = 0.03;

    /// Sorts the strokes and keeps the strongest of those that coincide. Strokes that are not
    /// finite are left out, and accents are clamped.
    pub fn new(strokes: impl IntoIterator<Item = Stroke>) -> Self {
        let mut strokes: Vec<Stroke> = (strokes.into_iter())
            .filter(|stroke| stroke.time_s.is_finite() && stroke.accent.is_finite())
            .map(|stroke| Stroke { accent: stroke.accent.clamp(0.0, 1.0), ..stroke })
            .collect();
        strokes.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        Self { strokes }.merged(0.0)
    }

    /// Equally accented strokes.
    pub fn from_times(times_s: impl IntoIterator<Item = f64>) -> Self {
        Self::new(times_s.into_iter().map(|time_s| Stroke { time_s, accent: 1.0 }))
    }

    /// The engine's onsets, with their strength as the accent.
    pub fn from_onsets<'a>(onsets: impl IntoIterator<Item = &'a Onset>) -> Self {
        Self::new(onsets.into_iter().map(|onset| Stroke { time_s: onset.time, accent: onset.strength }))
    }

    /// Strokes within `spread_s` of the first of a chord become one: the first, with the
    /// strongest accent.
    pub fn merged(mut self, spread_s: f64) -> Self {
        self.strokes.dedup_by(|later, first| {
            let together = later.time_s - first.time_s <= spread_s;
            if together {
                first.accent = first.accent.max(later.accent);
            }
            together
        });
        self
    }

    /// The strokes.
    pub fn strokes(&self) -> &[Stroke] {
        &self.strokes
    }

    /// The time from each stroke to the next.
    pub fn intervals_s(&self) -> impl Iterator<Item = f64> + '_ {
        self.strokes.array_windows().map(|[first, second]| second.time_s - first.time_s)
    }
}
