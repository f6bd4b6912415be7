//! The live pattern-duration scatter.

use super::ratio::ratio_axis;
use crate::figure::{Axis, Dot, Ink, Mark, Panel, Shape, Tick, Ticks};
use rhythmoscope::OnsetList;

/// A pair has faded away after this long: eight bars at 120 BPM.
const FADE_S: f64 = 16.0;
/// From the two closest transients that the engine reports to a slow bar. Fixed, so that points
/// stay where they fell.
const DURATIONS_S: [f64; 2] = [0.1, 4.0];

/// The interval pairs that ended shortly before `now_s`, older ones fainter and the newest ringed.
///
/// Takes time in proportion to those pairs alone.
pub fn recent_scatter(onsets: &OnsetList, now_s: f64) -> Panel {
    let strokes = onsets.strokes();
    let until = |time_s: f64| strokes.partition_point(|stroke| stroke.time_s <= time_s);
    let recent = &strokes[until(now_s - FADE_S).saturating_sub(2)..until(now_s)];
    let mut dots: Vec<Dot> = (recent.array_windows())
        .filter(|[first, _, last]| last.time_s - first.time_s <= DURATIONS_S[1])
        .map(|[first, middle, last]| {
            let duration_s = last.time_s - first.time_s;
            let freshness = (1.0 - (now_s - last.time_s) / FADE_S) as f32;
            let at = [(middle.time_s - first.time_s) / duration_s, duration_s];
            Dot { opacity: 0.9 * freshness * freshness, ..Dot::new(at, 1.8 + 1.2 * freshness, Ink::Accent) }
        })
        .collect();
    // The painter keeps the first dots of a pile, and those should be the brightest.
    dots.reverse();
    let newest =
        dots.first().map(|&dot| Dot { radius: 6.0, ink: Ink::Foreground, shape: Shape::Ring, ..dot });

    let ticks = [0.25, 0.5, 1.0, 2.0, 4.0].map(|value| Tick { value, text: value.to_string() });
    let durations = Axis { ticks: Ticks::At(ticks.into()), ..Axis::log("Duration", "s", DURATIONS_S) };
    Panel {
        title: "Interval pairs".into(),
        hint: "Each dot is two successive intervals: even at 1:1, short-long to the left, long-short to \
               the right, slower further up. Tight clumps mean tight timing.",
        waiting: dots.is_empty().then(|| "Waiting for three onsets".into()),
        marks: vec![Mark::Dots(dots), Mark::Dots(newest.into_iter().collect())],
        ..Panel::new(ratio_axis(), durations)
    }
}
