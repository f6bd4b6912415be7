//! What a plot shows, apart from what draws it.
//!
//! Each analysis builds a [`Figure`] of panels and marks in the units of its data. [`draw`] lays it
//! out on any [`Canvas`], so the editor and the PNG and SVG files show the same thing.

mod axis;
mod canvas;
mod color;
mod layout;
mod mark;
mod paint;
mod panel;

pub use axis::{Axis, Scale, Tick, Ticks, clock_text};
pub use canvas::{Canvas, Pixel, Rect, TextStyle};
pub use color::{Colormap, Ink, Rgba, Theme};
pub use layout::Viewport;
pub use mark::{Align, Dot, Heatmap, Mark, Pen, Point, Shape};
pub use paint::draw;
pub use panel::{Figure, Panel};
