//! Where each panel goes.

use super::{Axis, Figure, Panel, Pixel, Point, Rect, Scale};

/// Room for ticks and a label beside a vertical axis, in points.
pub(super) const SIDE_AXIS: f32 = 48.0;
/// Room for ticks and a label under a horizontal axis.
pub(super) const BOTTOM_AXIS: f32 = 34.0;
/// Room for a colour bar and the gap before it.
pub(super) const COLOR_BAR: f32 = 20.0;
const TITLE: f32 = 22.0;
const GAP: f32 = 4.0;
/// Room for the half of the last tick's label that overhangs the panel.
const OVERHANG: f32 = 12.0;
/// Keeps far-off points within what a back end can draw.
const FURTHEST_SHARE: f64 = 1e4;

/// A panel's plotting area, and the way between its data and the canvas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// The area between the axes.
    pub rect: Rect,
    x: (Scale, [f64; 2]),
    y: (Scale, [f64; 2]),
}

impl Viewport {
    pub(super) fn new(rect: Rect, x: &Axis, y: &Axis) -> Self {
        Self { rect, x: (x.scale, x.range), y: (y.scale, y.range) }
    }

    /// Where a point of the data is drawn.
    pub fn to_pixel(&self, [x, y]: Point) -> Pixel {
        let share = |(scale, range): (Scale, [f64; 2]), value| {
            let share = scale.share(range, value);
            if share.is_nan() { 0.5 } else { share.clamp(-FURTHEST_SHARE, FURTHEST_SHARE) as f32 }
        };
        [
            self.rect.left + self.rect.width() * share(self.x, x),
            self.rect.bottom - self.rect.height() * share(self.y, y),
        ]
    }

    /// Which point of the data is drawn at a place.
    pub fn to_point(&self, [x, y]: Pixel) -> Point {
        [
            self.x.0.value(self.x.1, f64::from((x - self.rect.left) / self.rect.width())),
            self.y.0.value(self.y.1, f64::from((self.rect.bottom - y) / self.rect.height())),
        ]
    }
}

/// A viewport for each panel, in order.
pub(super) fn arrange(figure: &Figure, area: Rect) -> Vec<Viewport> {
    let columns = divide([area.left, area.right], &figure.column_weights, |column| {
        widest(figure.panels.iter().filter(|panel| panel.column == column).map(side_margins))
    });
    let rows = divide([area.top, area.bottom], &figure.row_weights, |row| {
        widest(figure.panels.iter().filter(|panel| panel.row == row).map(end_margins))
    });
    let viewport = |panel: &Panel| {
        let [left, right] = columns.get(panel.column).copied().unwrap_or([area.left, area.right]);
        let [top, bottom] = rows.get(panel.row).copied().unwrap_or([area.top, area.bottom]);
        let rect = Rect { left, top, right, bottom };
        Viewport::new(
            if panel.equal_aspect { with_equal_aspect(rect, panel) } else { rect },
            &panel.x,
            &panel.y,
        )
    };
    figure.panels.iter().map(viewport).collect()
}

fn side_margins(panel: &Panel) -> [f32; 2] {
    let overhang = if panel.x.is_shown() { OVERHANG } else { GAP };
    let right = match (&panel.color_bar, panel.y.with_bpm) {
        (Some(_), true) => 2.0 * SIDE_AXIS + COLOR_BAR,
        (Some(_), false) => SIDE_AXIS + COLOR_BAR,
        (None, true) => SIDE_AXIS,
        (None, false) => overhang,
    };
    [if panel.y.is_shown() { SIDE_AXIS } else { overhang }, right]
}

fn end_margins(panel: &Panel) -> [f32; 2] {
    [if panel.title.is_empty() { GAP } else { TITLE }, if panel.x.is_shown() { BOTTOM_AXIS } else { GAP }]
}

fn widest(margins: impl Iterator<Item = [f32; 2]>) -> [f32; 2] {
    margins.fold([0.0; 2], |widest, margins| [widest[0].max(margins[0]), widest[1].max(margins[1])])
}

/// Shares out by weight what the margins leave.
fn divide([start, end]: [f32; 2], weights: &[f32], margins: impl Fn(usize) -> [f32; 2]) -> Vec<[f32; 2]> {
    let margins: Vec<[f32; 2]> = (0..weights.len()).map(margins).collect();
    let free = end - start - margins.iter().flatten().sum::<f32>();
    let per_weight = free / weights.iter().sum::<f32>();
    let mut position = start;
    let place = |(weight, [before, after]): (&f32, [f32; 2])| {
        let from = position + before;
        let to = from + (weight * per_weight).max(1.0);
        position = to + after;
        [from.round(), to.round()]
    };
    weights.iter().zip(margins).map(place).collect()
}

fn with_equal_aspect(rect: Rect, panel: &Panel) -> Rect {
    let [x_span, y_span] = [&panel.x, &panel.y].map(|axis| (axis.range[1] - axis.range[0]).abs() as f32);
    let half_unit = (rect.width() / x_span).min(rect.height() / y_span) / 2.0;
    let ([x, y], half_width, half_height) = (rect.center(), half_unit * x_span, half_unit * y_span);
    Rect::between([x - half_width, y - half_height], [x + half_width, y + half_height])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacked_panels_share_their_edges_and_map_points_both_ways() {
        let time = Axis::time([10.0, 20.0]);
        let figure = Figure::stack([
            (3.0, Panel::new(time.clone().hidden(), Axis::log("Lag", "s", [0.1, 10.0]).with_bpm())),
            (1.0, Panel::new(time, Axis::blank([0.0, 1.0]))),
        ]);
        let [upper, lower] = arrange(&figure, Rect::between([0.0; 2], [800.0, 600.0]))[..] else { panic!() };
        assert_eq!([upper.rect.left, upper.rect.right], [lower.rect.left, lower.rect.right]);
        assert!((upper.rect.height() / lower.rect.height() - 3.0).abs() < 0.05);
        assert_eq!(upper.to_pixel([15.0, 1.0]), upper.rect.center());
        let [x, y] = upper.to_point(upper.rect.center());
        assert!((x - 15.0).abs() < 1e-6 && (y - 1.0).abs() < 1e-6);
    }
}
