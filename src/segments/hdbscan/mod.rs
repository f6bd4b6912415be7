//! HDBSCAN, with Euclidean distances and clusters chosen by excess of mass.
//!
//! Written here because quantised rhythms are thousands of copies of a few points. Each such point
//! is handled once, with a weight, and equal distances are handled together, so that the result
//! does not depend on the order of the points.

mod hierarchy;
mod kd_tree;
mod sets;
mod spanning_tree;

use kd_tree::{KdTree, Weighted};
use std::cmp::Ordering;

/// Distances are in the unit of the points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    /// The fewest points in a cluster, and in the neighbourhood that measures a point's density.
    pub min_size: usize,
    /// Shorter distances count as this one, which is above 0.
    pub resolution: f64,
    /// The resolution if any `min_size` points coincide. Their density is infinite, and each step
    /// of the clock that measured them would be a cluster.
    pub tied_resolution: f64,
    /// Whether all points together may be chosen over the clusters that they split into.
    pub may_be_one: bool,
    /// If they are chosen, or never split, those further than this from the rest are noise.
    pub lone_reach: f64,
}

/// The indices of each cluster's members. The points are equally long, and there is at least one.
pub(super) fn cluster(points: &[&[f64]], parameters: Parameters) -> Vec<Vec<usize>> {
    if points.len() < parameters.min_size {
        return Vec::new();
    }
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| in_order(points[a], points[b]));
    let copies = order.chunk_by(|&a, &b| points[a] == points[b]);
    let tree = KdTree::new(copies.map(|copies| Weighted { at: points[copies[0]], copies }).collect());

    let mut cores = tree.core_distances(parameters.min_size);
    let is_tied = cores.iter().any(|&core| core <= parameters.resolution);
    let floor = parameters.resolution.max(if is_tied { parameters.tied_resolution } else { 0.0 });
    let mut edges = spanning_tree::build(&tree, &cores);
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

    #[test]
    fn clusters_equal_those_of_the_definition_with_and_without_ties() {
        let parameters = Parameters {
            min_size: MIN_SIZE,
            resolution: RESOLUTION,
            tied_resolution: RESOLUTION,
            may_be_one: false,
            lone_reach: 0.0,
        };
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
            assert_eq!(sorted(cluster(&points, parameters)), expected, "seed {seed}");
        }
        assert!(clusters_seen > 100);
    }
}
