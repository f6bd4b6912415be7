//! The few strokes that a drawing back end must know.

use super::{Align, Heatmap, Rgba};
use std::sync::Arc;

/// x and y in points, y downwards.
pub type Pixel = [f32; 2];

/// A rectangle in points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "the edges name themselves")]
pub struct Rect {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Rect {
    /// The rectangle between two opposite corners.
    pub fn between([x1, y1]: Pixel, [x2, y2]: Pixel) -> Self {
        Self { left: x1.min(x2), top: y1.min(y2), right: x1.max(x2), bottom: y1.max(y2) }
    }

    /// Its width.
    pub fn width(&self) -> f32 {
        self.right - self.left
    }

    /// Its height.
    pub fn height(&self) -> f32 {
        self.bottom - self.top
    }

    /// Its centre.
    pub fn center(&self) -> Pixel {
        [(self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0]
    }

    /// Whether a point lies in it.
    pub fn contains(&self, [x, y]: Pixel) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub(super) fn grown(&self, by: f32) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }
}

/// How a text is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextStyle {
    /// In points.
    pub size: f32,
    /// Its colour.
    pub color: Rgba,
    /// Which part lies on its point.
    pub align: Align,
    /// Reads from bottom to top.
    pub upright: bool,
}

/// A surface to draw on.
pub trait Canvas {
    /// Confines what follows to a rectangle, or to nothing narrower than the canvas.
    fn clip(&mut self, rect: Option<Rect>);
    /// Fills a rectangle.
    fn rect(&mut self, rect: Rect, color: Rgba);
    /// Joins points.
    fn line(&mut self, points: &[Pixel], width: f32, dashed: bool, color: Rgba);
    /// Fills between a curve, in order of x, and a horizontal line.
    fn area(&mut self, points: &[Pixel], base_y: f32, color: Rgba);
    /// Fills a circle, or outlines it with a line of the given width.
    fn circle(&mut self, center: Pixel, radius: f32, outline: Option<f32>, color: Rgba);
    /// Writes one line of text.
    fn text(&mut self, at: Pixel, text: &str, style: TextStyle);
    /// Stretches [`Heatmap::pixels`] over a rectangle, upside down if `flipped`.
    fn image(&mut self, rect: Rect, map: &Arc<Heatmap>, flipped: bool);
}
