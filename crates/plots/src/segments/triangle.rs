//! The rhythm triangle (§1.2, Figure 6).

use super::overlay;
use super::ruler::Ruler;
use crate::figure::{Align, Axis, Colormap, Dot, Ink, Mark, Panel, Pen, Point};
use rhythmoscope::segments::Analysis;

/// Of a triangle with sides of 1.
const HEIGHT: f64 = 0.866_025_403_784_438_6;
/// Each side measures one interval's share: its name, and where and how its ticks are written.
const SIDES: [(&str, [f32; 2], Align); 3] = [
    ("First interval", [-7.0, -3.0], Align::End),
    ("Second interval", [0.0, 11.0], Align::Center),
    ("Third interval", [7.0, -3.0], Align::Start),
];

/// The first interval fills the segment at the left corner, the second at the right, the third on top.
fn place(triple: &[f64]) -> Point {
    let duration: f64 = triple.iter().sum();
    [(triple[1] + triple[2] / 2.0) / duration, HEIGHT * triple[2] / duration]
}

pub(super) fn panel(analysis: &Analysis) -> Panel {
    let ruler = Ruler::of_durations(analysis);
    let durations = ruler.axis("Duration");
    let (x, y) = (Axis::blank([-0.07, 1.07]), Axis::blank([-0.13, HEIGHT + 0.03]));
    let dot = overlay::dot_maker(analysis);
    let dots = analysis.segments().map(|segment| {
        let share = durations.scale.share(durations.range, ruler.measure(segment.duration_s()));
        let ink = Ink::Mapped(Colormap::Viridis, share as f32);
        Dot { ink, ..dot(&segment, place(segment.intervals_s)) }
    });

    let mut marks = frame();
    marks.push(Mark::Dots(dots.collect()));
    marks.extend(overlay::network(analysis, [&x, &y], place));
    Panel {
        title: "Rhythm triangle".into(),
        hint: "Each dot is three successive intervals, coloured by their sum. Even ones lie in the \
               middle; towards a corner, one of the three takes over.",
        marks,
        color_bar: Some((Colormap::Viridis, durations)),
        equal_aspect: true,
        ..Panel::new(x, y)
    }
}

/// The sides, and for each interval the lines on which its share is constant.
fn frame() -> Vec<Mark> {
    let mut marks = Vec::new();
    for (interval, (name, offset, align)) in SIDES.into_iter().enumerate() {
        // Where a line of this interval's share meets its own side, and the other side.
        let ends = |share: f64| {
            [2, 1].map(|other| {
                let mut pattern = [0.0; 3];
                (pattern[interval], pattern[(interval + other) % 3]) = (share, 1.0 - share);
                place(&pattern)
            })
        };
        let label = |share: f64, offset: [f32; 2], text: String| Mark::Text {
            at: ends(share)[0],
            offset,
            align,
            text,
            ink: Ink::Muted,
        };
        for share in [0.2, 0.4, 0.6, 0.8] {
            marks.push(Mark::Line { points: ends(share).into(), pen: Pen::new(Ink::Grid, 1.0) });
            marks.push(label(share, offset, share.to_string()));
        }
        marks.push(label(0.5, [4.0 * offset[0], 2.5 * offset[1]], name.into()));
        marks.push(Mark::Line { points: ends(0.0).into(), pen: Pen::new(Ink::Muted, 1.0) });
    }
    marks
}
