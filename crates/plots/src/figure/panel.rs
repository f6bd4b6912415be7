//! A figure and its panels.

use super::{Axis, Colormap, Ink, Mark, Point};

/// Panels on a grid. Those in one column share their left and right edges, and those in one row
/// their top and bottom, so that axes line up.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    /// The relative width of each column's plotting area.
    pub column_weights: Vec<f32>,
    /// The relative height of each row's plotting area.
    pub row_weights: Vec<f32>,
    /// The panels, each of which names its cell.
    pub panels: Vec<Panel>,
}

impl Figure {
    /// One panel.
    pub fn single(panel: Panel) -> Self {
        Self::stack([(1.0, panel)])
    }

    /// Panels from top to bottom, each with its relative height.
    pub fn stack(panels: impl IntoIterator<Item = (f32, Panel)>) -> Self {
        let (row_weights, panels) = panels
            .into_iter()
            .enumerate()
            .map(|(row, (weight, panel))| (weight, Panel { row, ..panel }))
            .unzip();
        Self { column_weights: vec![1.0], row_weights, panels }
    }
}

/// Two axes and the marks between them.
#[derive(Clone, Debug, Default)]
pub struct Panel {
    /// Its row in the figure.
    pub row: usize,
    /// Its column in the figure.
    pub column: usize,
    /// Written above it, unless empty.
    pub title: String,
    /// One sentence on what it means to a musician, for a tooltip.
    pub hint: &'static str,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// Drawn in order, and clipped to the axes.
    pub marks: Vec<Mark>,
    /// What an empty panel waits for, written in its middle.
    pub waiting: Option<String>,
    /// Names for its colours, written under its horizontal axis, clear of the data.
    pub legend: Vec<(&'static str, Ink)>,
    /// A key to a colour map, on the right.
    pub color_bar: Option<(Colormap, Axis)>,
    /// Gives both axes the same length per unit, and leaves out the background.
    pub equal_aspect: bool,
}

impl Panel {
    /// An empty panel.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, ..Self::default() }
    }

    /// The coordinates of a point, and the value of the heat map or the curve there.
    pub fn readout(&self, [x, y]: Point) -> String {
        let value = self.marks.iter().find_map(|mark| match mark {
            Mark::Heatmap(map) => {
                let value = map.value_at(self.x.scale, self.y.scale, [x, y])?;
                Some([self.y.readout(y), Some(format!("{} {value:.2}", map.name))])
            }
            Mark::Area { points, .. } => {
                let place = points.partition_point(|point| point[0] < x);
                Some([self.y.readout(points.get(place).filter(|_| place > 0)?[1]), None])
            }
            _ => None,
        });
        // Where a curve has no value, the pointer's own height would pass for one.
        let is_curve = self.marks.iter().any(|mark| matches!(mark, Mark::Area { .. }));
        let height = self.y.readout(y).filter(|_| !is_curve);
        let parts = std::iter::once(self.x.readout(x)).chain(value.unwrap_or([height, None]));
        parts.flatten().collect::<Vec<_>>().join("  ·  ")
    }
}
