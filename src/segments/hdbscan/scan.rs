//! The distances between all points, row by row, for when a k-d tree can rule out too few.
//!
//! Neighbouring segments share all but one interval, so each row of the distance matrix follows
//! from the last in two terms an entry, whatever the length (as in STOMP, for the matrix profile).
//! Rounding builds up that way, so a row only picks the pairs whose distance is then worked out in
//! full. The results are those of the tree, bit for bit.

use super::kd_tree::{Weighted, squared_distance};
use super::nearest::Nearest;

pub(super) struct Scan<'a> {
    points: &'a [Weighted<'a>],
    /// The points end to end, overlapping where they can. Each is a window of this.
    series: Vec<f64>,
    length: usize,
    /// For each window, the point that it stands for. Copies and seams have none.
    owners: Vec<Option<usize>>,
    /// No estimate is further than this from the squared distance.
    slack: f64,
}

/// Estimates of the squared distances from one point.
pub(super) struct EstimateRow<'a> {
    scan: &'a Scan<'a>,
    pub from: usize,
    estimates: &'a [f64],
}

impl<'a> Scan<'a> {
    /// `all` are the points with their copies, in the order in which they overlap.
    pub fn new(all: &[&[f64]], points: &'a [Weighted<'a>]) -> Self {
        let length = all[0].len();
        let (mut series, mut starts) = (Vec::new(), Vec::with_capacity(all.len()));
        for point in all {
            let shared = if series.ends_with(&point[..length - 1]) { length - 1 } else { 0 };
            starts.push(series.len() - shared);
            series.extend(&point[shared..]);
        }
        let mut owners = vec![None; series.len() + 1 - length];
        for (index, point) in points.iter().enumerate() {
            owners[starts[point.copies[0]]] = Some(index);
        }

        // Each addition along a diagonal errs by at most ε times the greatest squared distance.
        let greatest_radius = series.windows(length).map(|window| squared_distance(window, all[0]));
        let greatest = 4.0 * greatest_radius.fold(0.0, f64::max);
        let slack = 2.0 * series.len() as f64 * f64::EPSILON * greatest;
        Self { points, series, length, owners, slack }
    }

    /// The entries of the matrix, all of which one call of [`rows`](Self::rows) works out.
    pub fn entries(&self) -> f64 {
        (self.owners.len() as f64).powi(2)
    }

    /// Shows `visit` the row of each point.
    pub fn rows(&self, mut visit: impl FnMut(EstimateRow)) {
        let (series, length, count) = (&self.series[..], self.length, self.owners.len());
        let in_full = |a: usize, b: usize| squared_distance(&series[a..][..length], &series[b..][..length]);
        // A cell for each diagonal, so that each row is the last one moved along by a cell.
        let mut diagonals = vec![0.0; count - 1];
        diagonals.extend((0..count).map(|window| in_full(0, window)));
        for (window, owner) in self.owners.iter().enumerate() {
            let estimates = &mut diagonals[count - 1 - window..][..count];
            if window > 0 {
                estimates[0] = in_full(window, 0);
                let (left, entered) = (series[window - 1], series[window + length - 1]);
                for ((estimate, leaving), entering) in
                    estimates[1..].iter_mut().zip(series).zip(&series[length..])
                {
                    *estimate += (entered - entering).powi(2) - (left - leaving).powi(2);
                }
            }
            if let Some(from) = *owner {
                visit(EstimateRow { scan: self, from, estimates });
            }
        }
    }
}

impl EstimateRow<'_> {
    /// The points that may lie within a squared distance, each with the least that it can have.
    pub fn within(&self, distance: f64) -> impl Iterator<Item = (usize, f64)> {
        let slack = self.scan.slack;
        (self.estimates.iter().zip(&self.scan.owners))
            .filter(move |(estimate, _)| **estimate <= distance + slack)
            .filter_map(move |(estimate, owner)| Some(((*owner)?, (estimate - slack).max(0.0))))
    }

    pub fn squared_distance(&self, point: usize) -> f64 {
        squared_distance(self.scan.points[self.from].at, self.scan.points[point].at)
    }

    /// The radius that holds `count` points, this one and its copies included.
    pub fn core_distance(&self, count: usize) -> f64 {
        let (points, slack) = (self.scan.points, self.scan.slack);
        let mut estimated = Nearest::new(count);
        for (&estimate, owner) in self.estimates.iter().zip(&self.scan.owners) {
            if estimate < estimated.reach()
                && let Some(point) = *owner
            {
                estimated.add(estimate, points[point].copies.len());
            }
        }
        // Only the points near the edge need their true distance. The rest lie inside anyway.
        let edge = estimated.furthest();
        let mut nearest = Nearest::new(count);
        for (point, least) in self.within(edge + slack) {
            let is_inside = least + 3.0 * slack < edge;
            nearest
                .add(if is_inside { 0.0 } else { self.squared_distance(point) }, points[point].copies.len());
        }
        nearest.furthest().sqrt()
    }
}
