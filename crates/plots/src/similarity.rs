//! Jensen's self-similarity matrix over its novelty at each scale, as in his figures 4 and 7.

use crate::figure::{Axis, Colormap, Dot, Figure, Heatmap, Ink, Mark, Panel, Pen, Tick, Ticks};
use rhythmoscope::{Column, Grouping, Outline, Settings};
use std::sync::Arc;

/// Wider views skip columns, which overlap sixteen times anyway.
const MOST_CELLS: f64 = 480.0;
/// The novelty that fills a scale's lane, unless some is higher.
const LEAST_FULL_NOVELTY: f32 = 0.1;
/// The colours begin here, unless some cells are less alike. Any higher, a steady beat would look mottled.
const HIGHEST_DARKEST: f32 = 0.6;

/// Of a stretch, from columns in order of time. The novelty needs some from before and after it too.
pub fn figure(columns: &[(f64, Outline)], range_s: [f64; 2], settings: Settings) -> Figure {
    let grouping = Grouping::new(columns.iter().map(|(time_s, outline)| (*time_s, outline)), settings);
    let (time, map) = (Axis::time(range_s), heatmap(columns, range_s));
    let is_empty = map.values.iter().all(|value| value.is_nan());
    let mut matrix = Panel {
        title: "Self-similarity".to_owned(),
        hint: "Each moment's rhythm against every other's. A bright square on the diagonal is a section, \
               and one beside it a section that returns.",
        color_bar: Some((map.colormap, Axis::linear("Similarity", "", map.value_range.map(f64::from)))),
        waiting: is_empty.then(|| format!("This needs {} s of music", Column::WINDOW_S)),
        marks: vec![Mark::Heatmap(Arc::new(map))],
        ..Panel::new(time.clone().hidden(), time.clone())
    };
    let pen = Pen::new(Ink::White, 1.0).faded(0.7);
    matrix.marks.extend(grouping.boundaries_s.iter().map(|times_s| Mark::Rule { x: times_s[0], pen }));
    Figure::stack([(3.0, matrix), (1.0, scales(&grouping, time))])
}

fn heatmap(columns: &[(f64, Outline)], [from_s, to_s]: [f64; 2]) -> Heatmap {
    // Cells lie on a fixed grid, or the picture would shimmer as it scrolls.
    let cell_s = Column::STEP_S * ((to_s - from_s) / Column::STEP_S / MOST_CELLS).ceil().max(1.0);
    let [first, last] = [(from_s / cell_s).floor() as i64, (to_s / cell_s).ceil() as i64];
    let outline_at = |cell: i64| {
        let time_s = cell as f64 * cell_s;
        let (found_s, outline) =
            columns.get(columns.partition_point(|it| it.0 < time_s - Column::STEP_S / 2.0))?;
        (found_s - time_s < Column::STEP_S).then_some(outline)
    };
    let outlines: Vec<_> = (first..=last).map(outline_at).collect();
    let rows = outlines.len();
    let mut values = vec![f32::NAN; rows * rows];
    let heard = || outlines.iter().enumerate().filter_map(|(cell, outline)| Some((cell, (*outline)?)));
    for (column, one) in heard() {
        for (row, other) in heard().take_while(|&(row, _)| row <= column) {
            let similarity = one.similarity(other);
            (values[column * rows + row], values[row * rows + column]) = (similarity, similarity);
        }
    }
    let darkest = values.iter().copied().fold(HIGHEST_DARKEST, f32::min);
    let range_s = [(first as f64 - 0.5) * cell_s, (last as f64 + 0.5) * cell_s];
    Heatmap {
        name: "Similarity",
        x_range: range_s,
        y_range: range_s,
        rows,
        values,
        value_range: [(10.0 * darkest).floor() / 10.0, 1.0],
        colormap: Colormap::Magma,
    }
}

/// A lane for each scale, the smoothest on top.
fn scales(grouping: &Grouping, time: Axis) -> Panel {
    let full = grouping.novelty[0].iter().copied().fold(LEAST_FULL_NOVELTY, f32::max);
    let height = |scale: usize, novelty: f32| scale as f64 + 1.5 * f64::from(novelty / full);
    let point = |scale: usize, at: usize| [grouping.times_s[at], height(scale, grouping.novelty[scale][at])];
    let widest = Grouping::SCALES - 1;
    let threshold = Pen::new(Ink::Muted, 1.0).dashed();
    let mut marks = vec![Mark::Level { y: height(widest, grouping.threshold), pen: threshold }];
    marks.extend((0..Grouping::SCALES).map(|scale| Mark::Line {
        points: (0..grouping.times_s.len()).map(|at| point(scale, at)).collect(),
        pen: Pen::new(Ink::Foreground, 1.0),
    }));
    for times_s in &grouping.boundaries_s {
        let peak = |scale: usize| point(scale, grouping.times_s.partition_point(|&it| it < times_s[scale]));
        let points: Vec<_> = (0..Grouping::SCALES).map(peak).collect();
        marks.push(Mark::Dots(points.iter().map(|&at| Dot::new(at, 2.2, Ink::Accent)).collect()));
        marks.push(Mark::Line { points, pen: Pen::new(Ink::Accent, 1.5) });
    }
    let tick = |(sigma_s, scale): (&f32, u8)| Tick { value: scale.into(), text: format!("{sigma_s:.1}") };
    let ticks = Ticks::At(grouping.sigmas_s.iter().zip(0..).map(tick).collect());
    let lanes =
        Axis { ticks, label: Some("Smoothing (s)"), ..Axis::linear("", "", [-0.2, widest as f64 + 1.7]) };
    Panel {
        title: "Novelty at each scale, and the boundaries traced through them".to_owned(),
        hint: "A peak of the top curve that passes the dashed line is followed down, and is a boundary where \
               it meets the bottom one.",
        marks,
        ..Panel::new(time, lanes)
    }
}
