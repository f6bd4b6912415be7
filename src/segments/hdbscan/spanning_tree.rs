//! The minimum spanning tree under mutual reachability, by Borůvka's method.
//!
//! Two points reach each other at their distance or at the larger of their core distances. In each
//! round every component takes its shortest edge out, which at least halves their number.

use super::index::NeighbourIndex;
use super::kd_tree::{KdTree, TreeSearch};
use super::scan::EstimateRow;
use super::sets::Sets;

#[derive(Clone, Copy)]
pub(super) struct TreeEdge {
    pub ends: [usize; 2],
    pub length: f64,
}

/// What lets a search pass over a node.
#[derive(Clone, Copy)]
struct NodeSummary {
    least_core: f64,
    /// The component, if all its points are in one.
    component: Option<usize>,
}

/// Calls `tick` after each point of each round.
pub(super) fn build(index: &NeighbourIndex, cores: &[f64], mut tick: impl FnMut()) -> Vec<TreeEdge> {
    let tree = index.tree;
    let count = tree.points.len();
    let mut sets = Sets::new(count);
    let mut edges = Vec::with_capacity(count);
    // No edge out of a point is shorter than this. Components only grow, so it holds for good.
    let mut bounds = cores.to_vec();
    while edges.len() + 1 < count {
        let components: Vec<usize> = (0..count).map(|point| sets.root(point)).collect();
        let summaries = summarise(tree, cores, &components);
        let mut shortest: Vec<Option<TreeEdge>> = vec![None; count];
        let mut leave = |from: usize, row: Option<EstimateRow>| {
            let (bound, best) = (&mut bounds[from], &mut shortest[components[from]]);
            if best.is_none_or(|best| *bound < best.length) {
                let mut search =
                    EdgeSearch { from, cores, components: &components, summaries: &summaries, best };
                match row {
                    Some(row) => search.along(&row),
                    None => tree.search(tree.points[from].at, &mut search),
                }
                *bound = best.map_or(*bound, |best| best.length);
            }
            tick();
        };
        match &index.scan {
            Some(scan) => scan.rows(|row| leave(row.from, Some(row))),
            None => (0..count).for_each(|from| leave(from, None)),
        }
        for edge in shortest.into_iter().flatten() {
            let [first, second] = edge.ends.map(|end| sets.root(end));
            if first != second {
                sets.attach(first, second);
                edges.push(edge);
            }
        }
    }
    edges
}

fn summarise(tree: &KdTree, cores: &[f64], components: &[usize]) -> Vec<NodeSummary> {
    let join = |a: NodeSummary, b: NodeSummary| NodeSummary {
        least_core: a.least_core.min(b.least_core),
        component: a.component.filter(|_| a.component == b.component),
    };
    let of_point =
        |point: usize| NodeSummary { least_core: cores[point], component: Some(components[point]) };
    let mut summaries: Vec<NodeSummary> = Vec::with_capacity(tree.nodes.len());
    for node in &tree.nodes {
        summaries.push(match node.children {
            Some([first, second]) => join(summaries[first], summaries[second]),
            None => node.points.clone().map(of_point).fold(of_point(node.points.start), join),
        });
    }
    summaries
}

/// Looks for an edge from one point to another component that beats its own component's best.
struct EdgeSearch<'a> {
    from: usize,
    cores: &'a [f64],
    components: &'a [usize],
    summaries: &'a [NodeSummary],
    best: &'a mut Option<TreeEdge>,
}

impl EdgeSearch<'_> {
    fn along(&mut self, row: &EstimateRow) {
        let reach = self.best.map_or(f64::INFINITY, |best| best.length.next_up().powi(2));
        for (point, least) in row.within(reach) {
            if self.components[point] != self.components[self.from]
                && self.better_length(least, self.cores[point]).is_some()
            {
                self.meet(point, row.squared_distance(point));
            }
        }
    }

    /// The length of an edge to something with this core distance, if it is the best so far.
    fn better_length(&self, squared_distance: f64, core: f64) -> Option<f64> {
        let length = squared_distance.sqrt().max(core).max(self.cores[self.from]);
        self.best.is_none_or(|best| length < best.length).then_some(length)
    }
}

impl TreeSearch for EdgeSearch<'_> {
    fn wants(&self, node: usize, distance: f64) -> bool {
        let NodeSummary { least_core, component } = self.summaries[node];
        component != Some(self.components[self.from]) && self.better_length(distance, least_core).is_some()
    }

    fn meet(&mut self, point: usize, distance: f64) {
        if self.components[point] != self.components[self.from]
            && let Some(length) = self.better_length(distance, self.cores[point])
        {
            *self.best = Some(TreeEdge { ends: [self.from, point], length });
        }
    }
}
