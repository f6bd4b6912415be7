//! The condensed tree of clusters, and the most stable choice among them.
//!
//! HDBSCAN is defined from the top down, with points falling out of clusters as the density
//! λ = 1 / distance rises. It is built here from the bottom up, where they join as λ falls.

use super::parameters::ClusterParameters;
use super::sets::Sets;
use super::spanning_tree::TreeEdge;
use std::mem;

/// A cluster of the condensed tree.
#[derive(Default)]
struct CandidateCluster {
    parent: Option<usize>,
    /// The weight of all points in and under it.
    size: usize,
    /// Over those points, the sum of the λ at which each leaves it.
    mass: f64,
    /// The λ at which it parts from its siblings.
    birth: f64,
    /// The stability of the best choice among its descendants.
    best_below: f64,
}

impl CandidateCluster {
    fn stability(&self) -> f64 {
        self.mass - self.size as f64 * self.birth
    }
}

/// Connected points: the candidates among them, and the points that are in none yet.
#[derive(Default)]
struct Component {
    candidates: Vec<usize>,
    loose: Vec<usize>,
    loose_weight: usize,
}

impl Component {
    fn parts(&self) -> usize {
        self.candidates.len() + self.loose.len()
    }
}

struct Tree<'a> {
    weights: &'a [usize],
    min_size: usize,
    /// Children come before their parent.
    candidates: Vec<CandidateCluster>,
    /// For each point, the candidate that it joined, and at what distance.
    homes: Vec<(usize, f64)>,
}

/// The points of each chosen cluster. The weights add up to the least size of a cluster or more.
pub(super) fn select(
    edges: Vec<TreeEdge>,
    cores: &[f64],
    weights: &[usize],
    parameters: ClusterParameters,
) -> Vec<Vec<usize>> {
    let Tree { candidates, homes, .. } = Tree::grow(edges, cores, weights, parameters.min_size);
    let root = candidates.len() - 1;
    let mut chosen: Vec<Option<usize>> = vec![None; candidates.len()];
    for (index, candidate) in candidates.iter().enumerate().rev() {
        let may_stand = index != root || root == 0 || parameters.may_be_one;
        let stands = may_stand && candidate.stability() >= candidate.best_below;
        chosen[index] = candidate.parent.and_then(|parent| chosen[parent]).or(stands.then_some(index));
    }

    let mut clusters = vec![Vec::new(); candidates.len()];
    for (point, &(home, distance)) in homes.iter().enumerate() {
        if let Some(cluster) =
            chosen[home].filter(|&cluster| cluster != root || distance <= parameters.lone_reach)
        {
            clusters[cluster].push(point);
        }
    }
    clusters
        .retain(|points| points.iter().map(|&point| weights[point]).sum::<usize>() >= parameters.min_size);
    clusters
}

impl<'a> Tree<'a> {
    fn grow(mut edges: Vec<TreeEdge>, cores: &[f64], weights: &'a [usize], min_size: usize) -> Self {
        // A point with enough copies is a cluster before it meets any other.
        let heavy = (0..weights.len()).filter(|&point| weights[point] >= min_size);
        edges.extend(heavy.map(|point| TreeEdge { ends: [point; 2], length: cores[point] }));
        edges.sort_unstable_by(|a, b| a.length.total_cmp(&b.length));

        let mut tree =
            Self { weights, min_size, candidates: Vec::new(), homes: vec![(0, 0.0); weights.len()] };
        let mut sets = Sets::new(weights.len());
        let alone =
            |(point, &loose_weight)| Component { candidates: Vec::new(), loose: vec![point], loose_weight };
        let mut components: Vec<Component> = weights.iter().enumerate().map(alone).collect();
        for level in edges.chunk_by(|a, b| a.length == b.length) {
            for edge in level {
                let mut roots = edge.ends.map(|end| sets.root(end));
                roots.sort_by_key(|&root| components[root].parts());
                let [smaller, larger] = roots;
                sets.attach(smaller, larger);
                let Component { candidates, loose, loose_weight } = mem::take(&mut components[smaller]);
                components[larger].candidates.extend(candidates);
                components[larger].loose.extend(loose);
                components[larger].loose_weight += loose_weight;
            }
            for edge in level {
                tree.settle(&mut components[sets.root(edge.ends[0])], edge.length);
            }
        }
        tree
    }

    /// Makes one candidate of a component that has just formed, if it is large enough.
    fn settle(&mut self, component: &mut Component, distance: f64) {
        let lambda = 1.0 / distance;
        let home = match component.candidates[..] {
            [] if component.loose_weight < self.min_size => return,
            [only] => only,
            _ => {
                let (home, mut parent) = (self.candidates.len(), CandidateCluster::default());
                for child in mem::replace(&mut component.candidates, vec![home]) {
                    let child = &mut self.candidates[child];
                    (child.parent, child.birth) = (Some(home), lambda);
                    parent.size += child.size;
                    parent.mass += child.size as f64 * lambda;
                    parent.best_below += child.stability().max(child.best_below);
                }
                self.candidates.push(parent);
                home
            }
        };
        component.loose_weight = 0;
        for point in component.loose.drain(..) {
            self.homes[point] = (home, distance);
            self.candidates[home].size += self.weights[point];
            self.candidates[home].mass += self.weights[point] as f64 * lambda;
        }
    }
}
