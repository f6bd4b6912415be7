//! The things that a panel can hold, in the units of its axes.

use super::{Colormap, Ink, Rgba, Scale};
use std::sync::Arc;

/// x and y in the units of the axes.
pub type Point = [f64; 2];

/// Which part of a text lies on its point. Across the line, text is always centred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    /// Its first letter.
    Start,
    /// Its middle.
    Center,
    /// Its last letter.
    End,
}

/// How a line is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    /// Its colour.
    pub ink: Ink,
    /// In points.
    pub width: f32,
    /// From 0 to 1.
    pub opacity: f32,
    /// Dashed or solid.
    pub dashed: bool,
}

impl Pen {
    /// A solid, opaque line.
    pub fn new(ink: Ink, width: f32) -> Self {
        Self { ink, width, opacity: 1.0, dashed: false }
    }

    /// The same, dashed.
    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// The same, at another opacity.
    pub fn faded(self, opacity: f32) -> Self {
        Self { opacity, ..self }
    }
}

/// The outline of a dot, so that nothing is told by colour alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// A filled circle.
    #[default]
    Disc,
    /// An empty circle.
    Ring,
    /// A plus sign.
    Cross,
}

/// One point of a scatter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dot {
    /// Its centre.
    pub at: Point,
    /// In points.
    pub radius: f32,
    /// Its colour.
    pub ink: Ink,
    /// From 0 to 1.
    pub opacity: f32,
    /// Its outline.
    pub shape: Shape,
}

impl Dot {
    /// An opaque disc.
    pub fn new(at: Point, radius: f32, ink: Ink) -> Self {
        Self { at, radius, ink, opacity: 1.0, shape: Shape::Disc }
    }
}

/// A grid of values, whose cells are evenly spaced on the axes' scales.
#[derive(Clone, Debug, PartialEq)]
pub struct Heatmap {
    /// What the values are, for the read-out.
    pub name: &'static str,
    /// The outer edges of the first and last column.
    pub x_range: [f64; 2],
    /// The outer edges of the first and last row.
    pub y_range: [f64; 2],
    /// The length of a column.
    pub rows: usize,
    /// Column after column. NaN is left blank.
    pub values: Vec<f32>,
    /// The values at the two ends of the colour map.
    pub value_range: [f32; 2],
    /// The colours.
    pub colormap: Colormap,
}

impl Heatmap {
    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.values.len().checked_div(self.rows).unwrap_or(0)
    }

    /// The picture, row after row, starting with the last row.
    pub fn pixels(&self) -> Vec<Rgba> {
        let palette: [Rgba; 256] = std::array::from_fn(|index| self.colormap.color(index as f32 / 255.0));
        let [low, high] = self.value_range;
        let (columns, scale) = (self.columns(), 255.0 / (high - low));
        let mut pixels = vec![[0; 4]; columns * self.rows];
        for (column, values) in self.values.chunks_exact(self.rows.max(1)).enumerate() {
            for (row, value) in values.iter().rev().enumerate().filter(|(_, value)| !value.is_nan()) {
                pixels[row * columns + column] = palette[usize::from(((value - low) * scale) as u8)];
            }
        }
        pixels
    }

    pub(super) fn value_at(&self, x_scale: Scale, y_scale: Scale, [x, y]: Point) -> Option<f32> {
        let cell =
            |share: f64, count: usize| (0.0..1.0).contains(&share).then_some((share * count as f64) as usize);
        let column = cell(x_scale.share(self.x_range, x), self.columns())?;
        let row = cell(y_scale.share(self.y_range, y), self.rows)?;
        self.values.get(column * self.rows + row).copied().filter(|value| !value.is_nan())
    }
}

/// Something drawn in a panel.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant's line describes its fields")]
pub enum Mark {
    /// A heat map. The editor keeps its texture for as long as it is given the same `Arc`.
    Heatmap(Arc<Heatmap>),
    /// A scatter.
    Dots(Vec<Dot>),
    /// Points joined in order.
    Line { points: Vec<Point>, pen: Pen },
    /// A curve in order of x, with the area down to y = 0 shaded.
    Area { points: Vec<Point>, ink: Ink },
    /// A solid shape between a curve in order of x and its mirror image in y = 0.
    Envelope { points: Vec<Point>, ink: Ink },
    /// A line with a head at `to`, which stops `gap` points short of both ends.
    Arrow { from: Point, to: Point, gap: f32, pen: Pen },
    /// A vertical line across the panel.
    Rule { x: f64, pen: Pen },
    /// A horizontal line across the panel.
    Level { y: f64, pen: Pen },
    /// A filled rectangle.
    Block { x: [f64; 2], y: [f64; 2], ink: Ink, opacity: f32 },
    /// Text, moved by `offset` points (y downwards). Left out where it would cover earlier text.
    Text { at: Point, offset: [f32; 2], align: Align, text: String, ink: Ink },
}

impl Mark {
    /// Text centred on a point.
    pub fn text(at: Point, text: impl Into<String>, ink: Ink) -> Self {
        Self::Text { at, offset: [0.0; 2], align: Align::Center, text: text.into(), ink }
    }

    /// Text just above a point.
    pub fn text_above(at: Point, text: impl Into<String>, ink: Ink) -> Self {
        Self::Text { at, offset: [0.0, -11.0], align: Align::Center, text: text.into(), ink }
    }

    /// Text just to the right of a point.
    pub fn text_after(at: Point, text: impl Into<String>, ink: Ink) -> Self {
        Self::Text { at, offset: [5.0, 0.0], align: Align::Start, text: text.into(), ink }
    }
}
