//! The cluster transition network (§2.3), and the rhythms that go round in it.

use super::clusters::Cluster;
use super::ratio::Ratio;
use super::runs::rounded_s;
use serde::Serialize;
use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

/// A dense network has more cycles than can be counted, so only the strongest are listed.
const MOST_CYCLES: usize = 32;
/// The search for the cycles that one transition closes ends after this many paths.
const MOST_PATHS: usize = 4096;

/// An edge of the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Transition {
    /// The index of one segment's cluster.
    pub from: usize,
    /// The index of the next segment's cluster, which may be the same.
    pub to: usize,
    /// How often the one follows the other.
    pub count: usize,
}

/// A repeating rhythm: a closed path through the network that meets no cluster twice.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cycle {
    /// Its intervals as whole numbers, such as `3:3:4:2:4`.
    pub ratio: String,
    /// Whether the ratio counts quanta. Otherwise it is the simplest one nearby.
    pub in_quanta: bool,
    /// The indices of the clusters along it. Each gives the rhythm its first interval.
    pub clusters: Vec<usize>,
    /// The count of its rarest transition: it was played this often at most.
    pub count: usize,
    /// The length of one round, in seconds.
    pub duration: f64,
}

/// Counts the steps between clusters, and keeps the frequent ones, the most frequent first.
pub(super) fn transitions(steps: impl Iterator<Item = [usize; 2]>, least_count: usize) -> Vec<Transition> {
    let mut counts: BTreeMap<[usize; 2], usize> = BTreeMap::new();
    steps.for_each(|step| *counts.entry(step).or_default() += 1);
    let frequent = counts.into_iter().filter(|&(_, count)| count >= least_count);
    let mut transitions: Vec<_> =
        frequent.map(|([from, to], count)| Transition { from, to, count }).collect();
    transitions.sort_by_key(|transition| Reverse(transition.count));
    transitions
}

/// The strongest cycles of `transitions`, which come as [`transitions`] orders them.
pub(super) fn cycles(clusters: &[Cluster], transitions: &[Transition], quantum_s: Option<f64>) -> Vec<Cycle> {
    // As transitions join in that order, each is the rarest of every cycle that it closes.
    let mut successors = vec![Vec::new(); clusters.len()];
    let mut found: Vec<(Vec<usize>, usize)> = Vec::new();
    for &Transition { from, to, count } in transitions {
        let closed = simple_paths(&successors, to, from).take(MOST_CYCLES - found.len());
        found.extend(closed.map(|path| (path, count)));
        successors[from].push(to);
    }

    let mut cycles_through = vec![0; clusters.len()];
    found.iter().flat_map(|(path, _)| path).for_each(|&cluster| cycles_through[cluster] += 1);
    let describe = |(mut path, count): (Vec<usize>, usize)| {
        let intervals_s: Vec<f64> = path.iter().map(|&cluster| clusters[cluster].intervals[0]).collect();
        let mut ratio = Ratio::of(&intervals_s, quantum_s);
        let start = natural_start(&ratio.terms, |place| cycles_through[path[place]]);
        path.rotate_left(start);
        ratio.terms.rotate_left(start);
        let duration = rounded_s(intervals_s.iter().sum());
        Cycle { ratio: ratio.text(), in_quanta: ratio.in_quanta, clusters: path, count, duration }
    };
    found.into_iter().map(describe).collect()
}

/// The paths from `start` to `end` that meet no node twice, the shortest first.
fn simple_paths(successors: &[Vec<usize>], start: usize, end: usize) -> impl Iterator<Item = Vec<usize>> {
    let mut queue = VecDeque::from([vec![start]]);
    let paths = std::iter::from_fn(move || {
        let path = queue.pop_front()?;
        let last = path[path.len() - 1];
        if last != end && queue.len() < MOST_PATHS {
            let onward = successors[last].iter().filter(|next| !path.contains(next));
            queue.extend(onward.map(|&next| [&path[..], &[next]].concat()));
        }
        Some(path)
    });
    paths.take(MOST_PATHS).filter(move |path| path.last() == Some(&end))
}

/// Where to begin writing a loop, since the data holds no bar lines. Variants begin at the cluster
/// that most of them share, so that they line up. Beyond that a loop is written as listeners group
/// it: it ends on its longest interval, and begins with its longest run of shorter ones.
fn natural_start(terms: &[u64], cycles_at: impl Fn(usize) -> usize) -> usize {
    let rank = |&start: &usize| {
        let rotated = [&terms[start..], &terms[..start]].concat();
        let last = rotated[rotated.len() - 1];
        let run = rotated.iter().take_while(|&&term| term < last).count();
        (cycles_at(start), last, run, Reverse(rotated))
    };
    (0..terms.len()).max_by_key(rank).unwrap_or(0)
}
