//! A steady beat as a straight line through onsets, which gives its exact time and tempo.

/// An onset this near a beat may be that beat's.
pub(super) const SNAP_S: f64 = 0.04;
/// The onsets of sequenced music are found about this exactly.
const LEAST_SCATTER_S: f64 = 0.001;
/// Onsets that scatter more than this around a line do not follow it.
const MOST_SCATTER_S: f64 = 0.012;
/// The latest onsets follow a line if they are within this many times its jitter.
const LEEWAY: f64 = 2.0;
/// The live fit looks back this many beats at most.
const LONGEST_FIT: usize = 64;
/// A line through fewer onsets than this says nothing.
const FEWEST_POINTS: usize = 4;

/// A beat's number, and when it was heard.
#[derive(Clone, Copy, Default)]
pub(super) struct BeatPoint {
    pub beat: f64,
    pub time_s: f64,
}

/// Beat number `n` falls at `origin_s + n · period_s`.
#[derive(Clone, Copy)]
pub(super) struct BeatLine {
    pub origin_s: f64,
    pub period_s: f64,
}

/// A line, and how well it is founded.
#[derive(Clone, Copy)]
pub(super) struct LineFit {
    pub line: BeatLine,
    pub points: usize,
    /// The typical distance of a point from the line.
    pub scatter_s: f64,
}

impl BeatLine {
    pub fn time_s(self, beat: f64) -> f64 {
        self.origin_s + beat * self.period_s
    }

    /// The same line, with its origin so many beats later.
    pub fn advanced(self, beats: f64) -> Self {
        Self { origin_s: self.time_s(beats), ..self }
    }

    pub fn beat_at(self, time_s: f64) -> f64 {
        (time_s - self.origin_s) / self.period_s
    }

    /// The beat or half beat that a time falls on, if one lies within `reach_s` of it.
    pub fn half_beat_near(self, time_s: f64, reach_s: f64) -> Option<BeatPoint> {
        let point = BeatPoint { beat: (2.0 * self.beat_at(time_s)).round() / 2.0, time_s };
        (self.error_s(&point).abs() < reach_s).then_some(point)
    }

    pub fn error_s(self, point: &BeatPoint) -> f64 {
        point.time_s - self.time_s(point.beat)
    }
}

impl LineFit {
    /// Least squares, reweighted so that a few stray points do not tilt the line.
    pub fn through(points: &[BeatPoint]) -> Option<Self> {
        if points.len() < FEWEST_POINTS {
            return None;
        }
        let mut fit = Self::weighted(points, |_| 1.0)?;
        for _round in 0..3 {
            // Cauchy's weights.
            let (line, sharpness) = (fit.line, 0.5 / fit.scatter_s.max(LEAST_SCATTER_S));
            fit = Self::weighted(points, |point| 1.0 / (1.0 + (sharpness * line.error_s(point)).powi(2)))?;
        }
        Some(fit)
    }

    fn weighted(points: &[BeatPoint], weight: impl Fn(&BeatPoint) -> f64) -> Option<Self> {
        // Measuring from the first point keeps the sums exact after hours of music.
        let first = points.first()?;
        let [mut total, mut x, mut y, mut xx, mut xy] = [0.0; 5];
        for point in points {
            let (weight, beat, time_s) =
                (weight(point), point.beat - first.beat, point.time_s - first.time_s);
            total += weight;
            x += weight * beat;
            y += weight * time_s;
            xx += weight * beat * beat;
            xy += weight * beat * time_s;
        }
        let period_s = (total * xy - x * y) / (total * xx - x * x);
        let line = BeatLine {
            origin_s: first.time_s + (y - period_s * x) / total - period_s * first.beat,
            period_s,
        };
        let scatter_s =
            points.iter().map(|point| weight(point) * line.error_s(point).abs()).sum::<f64>() / total;
        (period_s > 0.0 && scatter_s.is_finite()).then_some(Self { line, points: points.len(), scatter_s })
    }

    /// The part of the scatter that changes from one point to the next, and so is no drift.
    fn jitter_s(&self, points: &[BeatPoint]) -> f64 {
        let change_s = |pair: &[BeatPoint]| (self.line.error_s(&pair[1]) - self.line.error_s(&pair[0])).abs();
        let mean_s = points[..self.points].windows(2).map(change_s).sum::<f64>() / self.points as f64;
        mean_s.min(self.scatter_s).max(LEAST_SCATTER_S)
    }

    pub fn is_straight(&self) -> bool {
        self.scatter_s < MOST_SCATTER_S
    }

    /// The longest line through the onsets before `guess`'s origin that the latest still follow.
    /// Its origin is the same beat.
    pub fn leading_to(guess: BeatLine, onsets_s: &[f64]) -> Option<Self> {
        let mut points = [BeatPoint::default(); LONGEST_FIT];
        let found = trace_back(guess, onsets_s, &mut points);
        let lengths = std::iter::successors(Some(found), |length| Some(length * 3 / 5));
        lengths.map_while(|length| Self::through(&points[..length])).find(|fit| {
            let [a, b, c] = [0, 1, 2].map(|age| fit.line.error_s(&points[age]));
            let median_s = a.max(b).min(a.min(b).max(c));
            // Onsets on only a few of the beats are likely a slow pad's, and late.
            let is_dense = -points[fit.points - 1].beat <= 2.0 * fit.points as f64;
            is_dense && fit.is_straight() && median_s.abs() < LEEWAY * fit.jitter_s(&points)
        })
    }
}

/// Fills `points` with the onsets on the beats before `guess`'s origin, latest first, and counts them.
fn trace_back(guess: BeatLine, onsets_s: &[f64], points: &mut [BeatPoint; LONGEST_FIT]) -> usize {
    /// The guess at the period counts as much as a span of this many beats.
    const GUESS_BEATS: f64 = 2.0;
    let (mut line, mut found, mut earlier_s) = (guess, 0, onsets_s);
    for beat in (1..=LONGEST_FIT).map(|back| -(back as f64)) {
        let expected_s = line.time_s(beat);
        // A beat has few onsets, so stepping back over them is quicker than a search.
        let count_before = |onsets_s: &[f64], time_s: f64| {
            onsets_s.iter().rposition(|&it| it < time_s).map_or(0, |at| at + 1)
        };
        earlier_s = &earlier_s[..count_before(earlier_s, expected_s + 2.0 * SNAP_S)];
        let near_s = &earlier_s[count_before(earlier_s, expected_s - SNAP_S)..];
        let Some(time_s) = onset_near(near_s, expected_s) else { continue };
        points[found] = BeatPoint { beat, time_s };
        found += 1;
        let span_s = points[0].time_s - time_s + GUESS_BEATS * guess.period_s;
        let period_s = span_s / (points[0].beat - beat + GUESS_BEATS);
        line = BeatLine { origin_s: time_s.midpoint(expected_s) - beat * period_s, period_s };
    }
    found
}

/// The nearest of the sorted onsets, if it is within [`SNAP_S`].
pub(super) fn onset_near(onsets_s: &[f64], time_s: f64) -> Option<f64> {
    onset_within(onsets_s, time_s, SNAP_S)
}

pub(super) fn onset_within(onsets_s: &[f64], time_s: f64, reach_s: f64) -> Option<f64> {
    let first = onsets_s.partition_point(|&onset_s| onset_s < time_s - reach_s);
    let near = onsets_s[first..].iter().copied().take_while(|&onset_s| onset_s <= time_s + reach_s);
    near.min_by(|a, b| (a - time_s).abs().total_cmp(&(b - time_s).abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_onset_does_not_tilt_the_line() {
        let mut onsets_s: Vec<f64> = (0..20).map(|beat| 40_000.0 + 0.47 * f64::from(beat)).collect();
        onsets_s[18] += 0.025;
        let fit = LineFit::leading_to(BeatLine { origin_s: 40_009.41, period_s: 0.475 }, &onsets_s).unwrap();
        assert!((fit.line.origin_s - 40_009.4).abs() < 2e-4);
        assert!((fit.line.period_s - 0.47).abs() < 2e-5);
    }

    #[test]
    fn the_line_leaves_out_what_came_before_a_small_change_of_tempo() {
        let time_s = |beat: i32| 30.0 + f64::from(beat) * if beat < 0 { 0.5 } else { 0.495 };
        let onsets_s: Vec<f64> = (-40..10).map(time_s).collect();
        let fit = LineFit::leading_to(BeatLine { origin_s: time_s(10), period_s: 0.5 }, &onsets_s).unwrap();
        assert!((fit.line.period_s - 0.495).abs() < 5e-4);
    }
}
