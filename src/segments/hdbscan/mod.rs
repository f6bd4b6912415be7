//! HDBSCAN, with Euclidean distances and clusters chosen by excess of mass.
//!
//! Written here because quantised rhythms are thousands of copies of a few points. Each such point
//! is handled once, with a weight, and equal distances are handled together, so that the result
//! does not depend on the order of the points.

mod hierarchy;
mod index;
mod kd_tree;
mod nearest;
mod parameters;
mod scan;
mod sets;
mod spanning_tree;

pub(super) use parameters::ClusterParameters;

use index::NeighbourIndex;
use kd_tree::{KdTree, Weighted};
use std::cmp::Ordering;

/// Progress is told after this many points.
const BATCH_POINTS: usize = 256;
/// The share of the work left that a pass over the points is taken to be. Their number is not known.
const PASS_SHARE: f32 = 0.35;

/// The indices of each cluster's members, or `None` if that would take too many steps. The points are
/// equally long, and there is at least one. `watch` is told the share of the work done.
pub(super) fn cluster(
    points: &[&[f64]],
    parameters: ClusterParameters,
    watch: &mut dyn FnMut(f32),
) -> Option<Vec<Vec<usize>>> {
    if points.len() < parameters.min_size {
        return Some(Vec::new());
    }
    let order = sorted_indices(points);
    let tree = tree_of(points, &order);
    let index = NeighbourIndex::fastest(points, &tree, parameters.min_size);
    (index.steps <= parameters.most_steps).then(|| cluster_in(&index, parameters, watch))
}

fn sorted_indices(points: &[&[f64]]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| in_order(points[a], points[b]));
    order
}

fn tree_of<'a>(points: &[&'a [f64]], order: &'a [usize]) -> KdTree<'a> {
    let copies = order.chunk_by(|&a, &b| points[a] == points[b]);
    KdTree::new(copies.map(|copies| Weighted { at: points[copies[0]], copies }).collect())
}

fn cluster_in(
    index: &NeighbourIndex,
    parameters: ClusterParameters,
    watch: &mut dyn FnMut(f32),
) -> Vec<Vec<usize>> {
    let (tree, mut visited) = (index.tree, 0_usize);
    let mut tick = || {
        visited += 1;
        if visited.is_multiple_of(BATCH_POINTS) {
            watch(1.0 - (1.0 - PASS_SHARE).powf(visited as f32 / tree.points.len() as f32));
        }
    };
    let mut cores = index.core_distances(parameters.min_size, &mut tick);
    let is_tied = cores.iter().any(|&core| core <= parameters.resolution);
    let floor = parameters.resolution.max(if is_tied { parameters.tied_resolution } else { 0.0 });
    let mut edges = spanning_tree::build(index, &cores, tick);
    edges
        .iter_mut()
        .map(|edge| &mut edge.length)
        .chain(&mut cores)
        .for_each(|length| *length = length.max(floor));

    let weights: Vec<usize> = tree.points.iter().map(|point| point.copies.len()).collect();
    let members =
        |cluster: Vec<usize>| cluster.iter().flat_map(|&point| tree.points[point].copies).copied().collect();
    hierarchy::select(edges, &cores, &weights, parameters).into_iter().map(members).collect()
}

/// Lexicographic order.
pub(super) fn in_order(first: &[f64], second: &[f64]) -> Ordering {
    first
        .iter()
        .zip(second)
        .map(|(a, b)| a.total_cmp(b))
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIN_SIZE: usize = 5;
    const RESOLUTION: f64 = 1e-3;

    /// The definition, from the top down, on the full matrix of mutual reachability.
    struct Slow(Vec<Vec<f64>>);

    impl Slow {
        fn new(points: &[&[f64]]) -> Self {
            let distance = |a: &[f64], b: &[f64]| kd_tree::squared_distance(a, b).sqrt().max(RESOLUTION);
            let core = |point| {
                let mut distances: Vec<f64> = points.iter().map(|other| distance(point, other)).collect();
                distances.sort_by(f64::total_cmp);
                distances[MIN_SIZE - 1]
            };
            let cored: Vec<(&[f64], f64)> = points.iter().map(|&point| (point, core(point))).collect();
            let row = |&(a, core): &(&[f64], f64)| {
                cored.iter().map(|&(b, other)| distance(a, b).max(core).max(other)).collect()
            };
            Self(cored.iter().map(row).collect())
        }

        /// What stays connected by distances under `level`.
        fn parts(&self, members: &[usize], level: f64) -> Vec<Vec<usize>> {
            let (mut left, mut parts) = (members.to_vec(), Vec::new());
            while let Some(seed) = left.pop() {
                let (mut part, mut next) = (vec![seed], 0);
                while let Some(&point) = part.get(next) {
                    part.extend(left.extract_if(.., |other| self.0[point][*other] < level));
                    next += 1;
                }
                parts.push(part);
            }
            parts
        }

        /// The stability and the clusters of the best choice within a cluster born at `birth`.
        fn best(&self, members: Vec<usize>, birth: f64) -> (f64, Vec<Vec<usize>>) {
            let mut levels: Vec<f64> =
                members.iter().flat_map(|&a| members.iter().map(move |&b| self.0[a][b])).collect();
            levels.sort_by(f64::total_cmp);
            levels.dedup();
            let (mut alive, mut stability) = (members.clone(), 0.0);
            loop {
                let level = levels[levels.partition_point(|&level| self.parts(&alive, level).len() > 1) - 1];
                let mut parts = self.parts(&alive, level);
                parts.retain(|part| part.len() >= MIN_SIZE);
                let staying = if parts.len() == 1 { parts.remove(0) } else { Vec::new() };
                stability += (alive.len() - staying.len()) as f64 * (1.0 / level - 1.0 / birth);
                alive = staying;
                if alive.is_empty() {
                    let (stabilities, clusters): (Vec<f64>, Vec<_>) =
                        parts.into_iter().map(|part| self.best(part, level)).unzip();
                    let below = stabilities.iter().sum();
                    let splits = below > stability || birth.is_infinite();
                    return if splits { (below, clusters.concat()) } else { (stability, vec![members]) };
                }
            }
        }
    }

    fn sorted(mut clusters: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        clusters.iter_mut().for_each(|members| members.sort_unstable());
        clusters.sort();
        clusters
    }

    const PARAMETERS: ClusterParameters = ClusterParameters {
        min_size: MIN_SIZE,
        resolution: RESOLUTION,
        tied_resolution: RESOLUTION,
        may_be_one: false,
        lone_reach: 0.0,
        most_steps: f64::INFINITY,
    };

    #[test]
    fn the_scan_finds_the_trees_distances_and_clusters_whatever_the_ties_and_rests() {
        for seed in 0..24 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (jitter, rest) = ([0.0, 1e-9, 0.02][seed as usize % 3], [0.9, 1e6][seed as usize % 2]);
            let interval = |place: usize| match random.u8(..60) {
                0 => rest,
                _ => [0.3, 0.3, 0.4, 0.2, 0.4][place % 5] + jitter * random.f64(),
            };
            let intervals: Vec<f64> = (0..400).map(interval).collect();
            let points: Vec<&[f64]> =
                intervals.chunks(150).flat_map(|run| run.windows(2 + seed as usize)).collect();
            let order = sorted_indices(&points);
            let tree = tree_of(&points, &order);
            let [by_tree, by_scan] = [None, Some(scan::Scan::new(&points, &tree.points))].map(|scan| {
                let index = NeighbourIndex { tree: &tree, scan, steps: 0.0 };
                let cores = index.core_distances(MIN_SIZE, || ());
                let edges = spanning_tree::build(&index, &cores, || ());
                let mut lengths: Vec<f64> = edges.iter().map(|edge| edge.length).collect();
                lengths.sort_by(f64::total_cmp);
                (cores, lengths, sorted(cluster_in(&index, PARAMETERS, &mut |_| ())))
            });
            assert_eq!(by_scan, by_tree, "seed {seed}");
        }
    }

    #[test]
    fn clusters_equal_those_of_the_definition_with_and_without_ties() {
        let mut clusters_seen = 0;
        for seed in 0..36 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (dimensions, step) = (1 + seed as usize % 4, [1e-9, 0.0625, 0.25][seed as usize % 3]);
            let mut coordinate =
                || f64::from(random.u8(0..3)) + (random.f64() * random.f64() / step).round() * step;
            let coordinates: Vec<f64> = (0..120 * dimensions).map(|_| coordinate()).collect();
            let points: Vec<&[f64]> = coordinates.chunks(dimensions).collect();
            let expected = sorted(Slow::new(&points).best((0..points.len()).collect(), f64::INFINITY).1);
            clusters_seen += expected.len();
            assert_eq!(sorted(cluster(&points, PARAMETERS, &mut |_| ()).unwrap()), expected, "seed {seed}");
        }
        assert!(clusters_seen > 100);
    }
}
