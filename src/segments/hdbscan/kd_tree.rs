//! A k-d tree of weighted points.

use super::nearest::Nearest;
use std::ops::Range;

const LEAF_POINTS: usize = 16;
/// What it costs to meet a point and to keep it, beside its coordinates.
const STEPS_PER_POINT: usize = 8;

/// A place, and the indices of all the points that lie there.
pub(super) struct Weighted<'a> {
    pub at: &'a [f64],
    pub copies: &'a [usize],
}

pub(super) struct Node {
    pub points: Range<usize>,
    pub children: Option<[usize; 2]>,
    /// The least and the greatest coordinate in each dimension.
    bounds: Vec<[f64; 2]>,
}

pub(super) struct KdTree<'a> {
    /// In the order of the leaves.
    pub points: Vec<Weighted<'a>>,
    /// Children come before their parent, and so the root is last.
    pub nodes: Vec<Node>,
}

/// What a search looks for. Distances are squared.
pub(super) trait TreeSearch {
    /// Whether a node this far away can hold anything better than what was found.
    fn wants(&self, node: usize, distance: f64) -> bool;
    fn meet(&mut self, point: usize, distance: f64);
}

impl<'a> KdTree<'a> {
    pub fn new(points: Vec<Weighted<'a>>) -> Self {
        let mut tree = Self { points, nodes: Vec::new() };
        tree.add_node(0..tree.points.len());
        tree
    }

    fn add_node(&mut self, range: Range<usize>) -> usize {
        let points = &mut self.points[range.clone()];
        let extent = |axis: usize| {
            let coordinates = points.iter().map(|point| point.at[axis]);
            coordinates.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)])
        };
        let bounds: Vec<[f64; 2]> = (0..points[0].at.len()).map(extent).collect();
        let mut children = None;
        if points.len() > LEAF_POINTS {
            let width = |axis: usize| bounds[axis][1] - bounds[axis][0];
            let axis = (0..bounds.len()).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
            let half = points.len() / 2;
            points.select_nth_unstable_by(half, |a, b| a.at[axis].total_cmp(&b.at[axis]));
            let middle = range.start + half;
            children = Some([range.start..middle, middle..range.end].map(|half| self.add_node(half)));
        }
        self.nodes.push(Node { points: range, children, bounds });
        self.nodes.len() - 1
    }

    /// Shows a search the points in the nodes that it wants, the nearer nodes first.
    pub fn search(&self, from: &[f64], search: &mut impl TreeSearch) {
        self.descend(self.nodes.len() - 1, 0.0, from, search);
    }

    fn descend(&self, node: usize, distance: f64, from: &[f64], search: &mut impl TreeSearch) {
        if !search.wants(node, distance) {
            return;
        }
        let Some(children) = self.nodes[node].children else {
            for point in self.nodes[node].points.clone() {
                search.meet(point, squared_distance(from, self.points[point].at));
            }
            return;
        };
        let [first, second] = children.map(|child| {
            let gaps =
                from.iter().zip(&self.nodes[child].bounds).map(|(x, [low, high])| (low - x).max(x - high));
            (child, gaps.map(|gap| gap.max(0.0).powi(2)).sum::<f64>())
        });
        for (child, distance) in if first.1 <= second.1 { [first, second] } else { [second, first] } {
            self.descend(child, distance, from, search);
        }
    }

    /// The radius around a point that holds `count` points, itself and its copies included.
    pub fn core_distance(&self, point: usize, count: usize) -> Core {
        let mut around = NeighbourSearch { points: &self.points, nearest: Nearest::new(count), met: 0 };
        let from = self.points[point].at;
        self.search(from, &mut around);
        Core {
            distance: around.nearest.furthest().sqrt(),
            steps: around.met * (from.len() + STEPS_PER_POINT),
        }
    }
}

/// A core distance, and the work that it took to find.
pub(super) struct Core {
    pub distance: f64,
    pub steps: usize,
}

/// Looks for a fixed number of the nearest points.
struct NeighbourSearch<'a> {
    points: &'a [Weighted<'a>],
    nearest: Nearest,
    met: usize,
}

impl TreeSearch for NeighbourSearch<'_> {
    fn wants(&self, _: usize, distance: f64) -> bool {
        distance < self.nearest.reach()
    }

    fn meet(&mut self, point: usize, distance: f64) {
        self.met += 1;
        self.nearest.add(distance, self.points[point].copies.len());
    }
}

pub(super) fn squared_distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).powi(2)).sum()
}
