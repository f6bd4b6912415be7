//! A track of readings as lines, thinned to what a screen can show.

use crate::figure::Point;
use rhythmoscope_timeline::Series;

/// A curve has about this many points.
const CELLS: f64 = 600.0;
/// A longer gap in a curve is a stretch that was not played.
const GAP_S: f64 = 3.0;
/// Readings come this often at most.
const READING_S: f64 = 0.1;

/// Keeps its points until the view or the track has changed by a cell, since hours of readings
/// are too many to go through in every frame.
#[derive(Default)]
pub(super) struct ThinnedCurve {
    key: Option<(u64, [i64; 2], f32)>,
    runs: Vec<Vec<Point>>,
}

impl ThinnedCurve {
    /// The unbroken stretches, with the highest point of each cell of a fixed grid.
    pub fn runs(
        &mut self,
        track: &Series<f32>,
        [from_s, to_s]: [f64; 2],
    ) -> impl Iterator<Item = Vec<Point>> {
        let cell_s = (to_s - from_s) / CELLS;
        let cell_of = |time_s: f64| (time_s / cell_s) as i64;
        let changes = track.revision() / (cell_s / READING_S).max(1.0) as u64;
        let key = Some((changes, [from_s, to_s].map(cell_of), cell_s as f32));
        if std::mem::replace(&mut self.key, key) != key {
            let mut points: Vec<Point> = Vec::new();
            let mut last_cell = None;
            for (time_s, &value) in track.within([from_s - GAP_S, to_s + GAP_S]) {
                let (point, cell) = ([time_s, f64::from(value)], Some(cell_of(time_s)));
                match points.last_mut().filter(|_| cell == last_cell) {
                    Some(highest) if point[1] > highest[1] => *highest = point,
                    Some(_) => {}
                    None => points.push(point),
                }
                last_cell = cell;
            }
            let runs = points.chunk_by(|earlier, later| later[0] - earlier[0] < GAP_S + 2.0 * cell_s);
            self.runs = runs.map(<[Point]>::to_vec).collect();
        }
        self.runs.iter().cloned()
    }
}
