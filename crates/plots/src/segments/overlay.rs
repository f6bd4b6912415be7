//! Segments, clusters and their network, in any space that `place` maps intervals to.

use crate::figure::{Align, Axis, Dot, Ink, Mark, Pen, Point, Shape};
use rhythmoscope::segments::{Analysis, Segment, ratio_label};
use std::f64::consts::TAU;

/// More lines between segments than this are a grey wash.
const MOST_TRAJECTORY_SEGMENTS: usize = 1500;
/// Only this many of the most frequent transitions are drawn, and the labels of as many clusters.
const MOST_DRAWN: usize = 60;
const NODE_RADIUS: f32 = 4.0;
/// From a node to its label, across and up, in points.
const LABEL_DISTANCE: [f64; 2] = [17.0, 21.0];

/// Each cluster's colour. They go by ratio and not by size, so that they hold still in a live plot.
pub fn cluster_inks(analysis: &Analysis) -> Vec<Ink> {
    let mut order: Vec<usize> = (0..analysis.clusters.len()).collect();
    order.sort_by_key(|&cluster| &analysis.clusters[cluster].ratio);
    let mut inks = vec![Ink::Accent; order.len()];
    order.iter().enumerate().for_each(|(rank, &cluster)| inks[cluster] = Ink::Category(rank));
    inks
}

/// Makes a segment's dot: in its cluster's colour, or a grey cross, and fainter the more there are.
pub(super) fn dot_maker(analysis: &Analysis) -> impl Fn(&Segment, Point) -> Dot {
    let crowding = (analysis.measures.segments as f32 / 100.0).max(1.0).log10().min(2.0);
    let inks = cluster_inks(analysis);
    move |segment, at| {
        let dot = Dot { opacity: 0.85 - 0.15 * crowding, ..Dot::new(at, 2.8 - 0.6 * crowding, Ink::Accent) };
        match segment.cluster {
            Some(cluster) => Dot { ink: inks[cluster], ..dot },
            None if inks.is_empty() => dot,
            None => Dot { ink: Ink::Muted, shape: Shape::Cross, ..dot },
        }
    }
}

pub(super) fn scatter(analysis: &Analysis, place: impl Fn(&[f64]) -> Point) -> Mark {
    let dot = dot_maker(analysis);
    Mark::Dots(analysis.segments().map(|segment| dot(&segment, place(segment.intervals_s))).collect())
}

/// Faint lines from each segment to the next.
pub(super) fn trajectories(analysis: &Analysis, place: impl Fn(&[f64]) -> Point) -> Vec<Mark> {
    if analysis.measures.segments > MOST_TRAJECTORY_SEGMENTS {
        return Vec::new();
    }
    let pen = Pen::new(Ink::Muted, 0.5).faded((30.0 / analysis.measures.segments as f32).clamp(0.04, 0.2));
    let paths = analysis.runs().map(|intervals_s| intervals_s.windows(analysis.length).map(&place).collect());
    paths.map(|points| Mark::Line { points, pen }).collect()
}

/// Arrows as thick as their transitions are frequent, and a labelled node for each cluster.
/// A ring round a node is a transition to itself.
pub(super) fn network(analysis: &Analysis, axes: [&Axis; 2], place: impl Fn(&[f64]) -> Point) -> Vec<Mark> {
    let centre = |cluster: usize| place(&analysis.clusters[cluster].intervals);
    let ring = |at, radius| Dot { shape: Shape::Ring, ..Dot::new(at, radius, Ink::Foreground) };
    let mut marks = Vec::new();
    for transition in analysis.transitions.iter().take(MOST_DRAWN) {
        let weight = transition.count as f32 / analysis.transitions[0].count as f32;
        let (from, to) = (centre(transition.from), centre(transition.to));
        let pen = Pen::new(Ink::Foreground, 0.5 + 1.3 * weight).faded(0.4 + 0.4 * weight);
        marks.push(if transition.from == transition.to {
            Mark::Dots(vec![ring(from, 2.0 * NODE_RADIUS)])
        } else {
            Mark::Arrow { from, to, gap: 2.0 * NODE_RADIUS, pen }
        });
    }
    for (index, cluster) in analysis.clusters.iter().enumerate().take(MOST_DRAWN) {
        let (at, text) = (centre(index), ratio_label(&cluster.ratio, cluster.in_quanta));
        marks.push(Mark::Dots(vec![ring(at, NODE_RADIUS)]));
        let joined = (analysis.transitions.iter().take(MOST_DRAWN))
            .filter(|transition| (transition.from == index) != (transition.to == index))
            .map(|transition| centre(if transition.from == index { transition.to } else { transition.from }));
        let (offset, align) = clear_side(at, joined, axes);
        marks.push(Mark::Text { at, offset, align, text, ink: Ink::Foreground });
    }
    marks
}

/// Which of eight places round a node lies furthest from its arrows; above it, if all are free.
fn clear_side(node: Point, joined: impl Iterator<Item = Point>, axes: [&Axis; 2]) -> ([f32; 2], Align) {
    let shares = |point: Point| [0, 1].map(|at| axes[at].scale.share(axes[at].range, point[at]));
    let [x, y] = shares(node);
    let arrows: Vec<f64> = joined.map(shares).map(|[to_x, to_y]| (to_y - y).atan2(to_x - x)).collect();
    let crowding = |angle: &f64| arrows.iter().map(|arrow| (arrow - angle).cos()).fold(-1.0, f64::max);
    let angles = (2..10).map(|eighth| f64::from(eighth) * TAU / 8.0);
    let (up, across) = angles.min_by(|a, b| crowding(a).total_cmp(&crowding(b))).unwrap_or(0.0).sin_cos();
    let align = match across {
        0.1.. => Align::Start,
        ..-0.1 => Align::End,
        _ => Align::Center,
    };
    ([(across * LABEL_DISTANCE[0]) as f32, (-up * LABEL_DISTANCE[1]) as f32], align)
}
