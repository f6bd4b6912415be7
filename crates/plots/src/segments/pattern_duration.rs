//! The pattern-duration plot (§2.2).

use super::pairs::ratio_density;
use super::ratio::{ratio_axis, rhythm_ratio};
use super::ruler::{Ruler, note_hidden};
use super::{density, overlay};
use crate::figure::{Align, Axis, Dot, Figure, Ink, Mark, Panel, Pen};
use rhythmoscope::segments::Analysis;

/// Pairs of whole quanta are marked up to this duration, and labelled if the axis ends by the next.
const MOST_MARKED_QUANTA: u32 = 16;
const MOST_LABELLED_QUANTA: f64 = 12.0;
/// The size of a marginal density beside the main panel's.
const MARGIN_WEIGHT: f32 = 0.13;

pub(super) fn figure(analysis: &Analysis) -> Figure {
    let ruler = Ruler::of_durations(analysis);
    let durations = ruler.axis("Duration");
    let top = durations.range[1];
    let place = |pair: &[f64]| [rhythm_ratio(pair), ruler.measure(pair[0] + pair[1])];
    let hidden = ruler.values().values().iter().filter(|&&duration| duration > top).count();

    let mut marks = overlay::trajectories(analysis, place);
    marks.extend(boundaries(Ruler::of_intervals(analysis)));
    marks.push(overlay::scatter(analysis, place));
    marks.extend(overlay::network(analysis, [&ratio_axis(), &durations], place));
    marks.extend(note_hidden(hidden, [0.5, top]));
    if analysis.grid_s.is_some() {
        marks.extend(whole_pairs(analysis, top));
    }
    let title = match analysis.grid_s {
        Some(quantum_s) => format!("Pattern and duration (quantum {:.1} ms)", 1000.0 * quantum_s),
        None => "Pattern and duration".into(),
    };

    let main = Panel {
        row: 1,
        hint: "Each dot is two successive intervals: their ratio across, their sum upwards. Follow the \
               arrows and read the second number of each label to hear the rhythm.",
        marks,
        ..Panel::new(ratio_axis(), durations.clone())
    };
    let ratios = ratio_density(analysis);
    let above = Panel { title, x: ratios.x.hidden(), y: ratios.y.hidden(), ..ratios };
    Figure {
        column_weights: vec![1.0, MARGIN_WEIGHT],
        row_weights: vec![MARGIN_WEIGHT, 1.0],
        panels: vec![main, above, duration_density(&ruler, durations)],
    }
}

fn duration_density(ruler: &Ruler, durations: Axis) -> Panel {
    let curve = density::along(&durations, ruler.values());
    let points = curve.iter().map(|&[duration, density]| [density, duration]).collect();
    let marks = vec![Mark::Line { points, pen: Pen::new(Ink::Accent, 1.3) }];
    let hint = "How often each duration occurs.";
    Panel {
        row: 1,
        column: 1,
        hint,
        marks,
        ..Panel::new(Axis::blank(density::range(&curve)), durations.hidden())
    }
}

/// No pair lies under the first curve, where one of its intervals would be shorter than the
/// shortest, or over the second, where one would be longer than the longest.
fn boundaries(intervals: Ruler) -> [Mark; 2] {
    let curve = |interval: f64, share: fn(f64, f64) -> f64, pen: Pen| {
        let ratios = (1..200).map(|step| f64::from(step) / 200.0);
        Mark::Line {
            points: ratios.map(|ratio| [ratio, interval / share(ratio, 1.0 - ratio)]).collect(),
            pen,
        }
    };
    let pen = Pen::new(Ink::Muted, 1.0).dashed();
    [
        curve(intervals.values().quantile(0.0), f64::min, pen),
        curve(intervals.values().quantile(1.0), f64::max, pen.faded(0.55)),
    ]
}

/// Marks where pairs of whole quanta would lie, and names those that no cluster has named.
fn whole_pairs(analysis: &Analysis, top: f64) -> Vec<Mark> {
    let (mut dots, mut marks) = (Vec::new(), Vec::new());
    for duration in 2..=MOST_MARKED_QUANTA.min(top as u32) {
        for first in 1..duration {
            let at = [f64::from(first) / f64::from(duration), f64::from(duration)];
            let text = format!("{first}:{}", duration - first);
            dots.push(Dot { opacity: 0.7, ..Dot::new(at, 1.1, Ink::Muted) });
            let is_named = analysis.clusters.iter().any(|cluster| cluster.in_quanta && cluster.ratio == text);
            if top <= MOST_LABELLED_QUANTA && at[1] < 0.96 * top && !is_named {
                marks.push(Mark::Text {
                    at,
                    offset: [4.0, -6.0],
                    align: Align::Start,
                    text,
                    ink: Ink::Muted,
                });
            }
        }
    }
    marks.push(Mark::Dots(dots));
    marks
}
