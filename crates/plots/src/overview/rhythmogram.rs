//! The rhythmogram as a heat map.

use crate::figure::{Colormap, Heatmap};
use rhythmoscope::Column;
use rhythmoscope_timeline::{PackedColumn, Series};
use std::sync::Arc;

/// Wider views skip columns, which overlap sixteen times anyway.
const MOST_COLUMNS: f64 = 640.0;
/// The correlations at the ends of the colour map.
const SHOWN_RANGE: [f32; 2] = [-0.1, 0.9];

/// Keeps its picture while the view only slides, so that the editor can scroll one texture.
#[derive(Default)]
pub(super) struct RhythmogramImage {
    cached: Option<(Key, Arc<Heatmap>)>,
}

#[derive(PartialEq)]
struct Key {
    revision: u64,
    cell_s: f64,
    cells: [i64; 2],
}

impl RhythmogramImage {
    pub fn heatmap(&mut self, columns: &Series<PackedColumn>, [from_s, to_s]: [f64; 2]) -> Arc<Heatmap> {
        let cell_s = Column::STEP_S * ((to_s - from_s) / Column::STEP_S / MOST_COLUMNS).ceil().max(1.0);
        let cells = [(from_s / cell_s).floor() as i64, (to_s / cell_s).ceil() as i64];
        let key = Key { revision: columns.revision() / (cell_s / Column::STEP_S) as u64, cell_s, cells };
        self.cached.take_if(|(cached, _)| *cached != key);
        Arc::clone(&self.cached.get_or_insert_with(|| (key, Arc::new(build(columns, cell_s, cells)))).1)
    }
}

fn build(columns: &Series<PackedColumn>, cell_s: f64, [first, last]: [i64; 2]) -> Heatmap {
    let mut values = Vec::with_capacity((last - first + 1) as usize * Column::LAGS);
    for cell in first..=last {
        // The reach is a little over a step, since a later pass lays its columns on another grid.
        match columns.latest(cell as f64 * cell_s + Column::STEP_S / 2.0, 1.4 * Column::STEP_S) {
            Some(column) => {
                values.extend(column.iter().map(|&packed| f32::from(packed) / f32::from(i8::MAX)))
            }
            None => values.extend([f32::NAN; Column::LAGS]),
        }
    }
    Heatmap {
        name: "Correlation",
        x_range: [(first as f64 - 0.5) * cell_s, (last as f64 + 0.5) * cell_s],
        y_range: [-0.5 * Column::LAG_STEP_S, (Column::LAGS as f64 - 0.5) * Column::LAG_STEP_S],
        rows: Column::LAGS,
        values,
        value_range: SHOWN_RANGE,
        colormap: Colormap::Magma,
    }
}
