//! The choice between the two ways to find a point's neighbours, which give the same results.

use super::kd_tree::KdTree;
use super::scan::Scan;

/// The tree's cost is judged from searches around this many points.
const PROBES: usize = 16;
/// What an entry of the scan costs, in the tree's steps.
const STEPS_PER_ENTRY: f64 = 2.0;

pub(super) struct NeighbourIndex<'a> {
    pub tree: &'a KdTree<'a>,
    /// Present where it is faster than the tree.
    pub scan: Option<Scan<'a>>,
    /// An estimate of the work of finding every point's neighbours. A step is one coordinate compared.
    pub steps: f64,
}

impl<'a> NeighbourIndex<'a> {
    /// `all` are the tree's points with their copies, and `count` is the size of a neighbourhood.
    pub fn fastest(all: &[&[f64]], tree: &'a KdTree<'a>, count: usize) -> Self {
        let scan = Scan::new(all, &tree.points);
        let scan_steps = STEPS_PER_ENTRY * scan.entries();
        let stride = tree.points.len().div_ceil(PROBES);
        let mut steps = 0.0;
        for point in (0..tree.points.len()).step_by(stride) {
            steps += stride as f64 * tree.core_distance(point, count).steps as f64;
            if steps > scan_steps {
                return Self { tree, scan: Some(scan), steps: scan_steps };
            }
        }
        Self { tree, scan: None, steps }
    }

    /// For each point, the radius that holds `count` points, itself and its copies included.
    /// Calls `tick` after each.
    pub fn core_distances(&self, count: usize, mut tick: impl FnMut()) -> Vec<f64> {
        let mut cores = vec![0.0; self.tree.points.len()];
        let mut set = |point: usize, core: f64| {
            cores[point] = core;
            tick();
        };
        match &self.scan {
            Some(scan) => scan.rows(|row| set(row.from, row.core_distance(count))),
            None => (0..self.tree.points.len())
                .for_each(|point| set(point, self.tree.core_distance(point, count).distance)),
        }
        cores
    }
}
