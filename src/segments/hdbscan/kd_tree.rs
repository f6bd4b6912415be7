//! A k-d tree of weighted points.

use std::ops::Range;

const LEAF_POINTS: usize = 16;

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
pub(super) trait Search {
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
    pub fn search(&self, from: &[f64], search: &mut impl Search) {
        self.descend(self.nodes.len() - 1, 0.0, from, search);
    }

    fn descend(&self, node: usize, distance: f64, from: &[f64], search: &mut impl Search) {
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

    /// For each point, the radius that holds `count` points, itself and its copies included.
    pub fn core_distances(&self, count: usize) -> Vec<f64> {
        let mut nearest = Nearest { points: &self.points, distances: Vec::new() };
        let core_distance = |point: &Weighted| {
            nearest.distances.clear();
            nearest.distances.resize(count, f64::INFINITY);
            self.search(point.at, &mut nearest);
            nearest.furthest().sqrt()
        };
        self.points.iter().map(core_distance).collect()
    }
}

/// Keeps a fixed number of the least distances, in order.
struct Nearest<'a> {
    points: &'a [Weighted<'a>],
    distances: Vec<f64>,
}

impl Nearest<'_> {
    fn furthest(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }
}

impl Search for Nearest<'_> {
    fn wants(&self, _: usize, distance: f64) -> bool {
        distance < self.furthest()
    }

    fn meet(&mut self, point: usize, distance: f64) {
        if distance < self.furthest() {
            let place = self.distances.partition_point(|&kept| kept <= distance);
            let further = &mut self.distances[place..];
            let copies = self.points[point].copies.len().min(further.len());
            further.copy_within(..further.len() - copies, copies);
            further[..copies].fill(distance);
        }
    }
}

pub(super) fn squared_distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).powi(2)).sum()
}
