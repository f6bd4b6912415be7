//! Candidate parts from the peaks of co-occurrence histograms (the paper's Figure 6).

use super::model::{Part, Subparts};
use super::occurrence::OccurrencePair;
use std::ops::Range;

/// The width of a bin, in the logarithm of μ₁ and in μ₂. A power of two, so that 1 is a bin's centre.
const BIN: f64 = 1.0 / 32.0;
/// μ₁ runs from 1/6.5 to 6.5, which leaves room around the paper's smallest example, 1/5.
const COLUMNS: usize = 121;
const UNIT_RATIO_COLUMN: usize = COLUMNS / 2;
/// μ₂ runs from 0 to 3.25: a gap of up to two lengths.
const ROWS: usize = 105;
/// Magnitudes are summed as multiples of the inverse of this. Sums of integers do not depend on
/// their order, so neither does the model on the number of threads.
const FIXED_POINT: f32 = (1 << 24) as f32;
/// The weight of a pair that steps over an onset. At full weight, the 5:3 that hides in a 3:2 swing
/// would merge with its peak and move it.
const BROKEN_WEIGHT: f32 = 0.125;
/// The standard deviation of the Gaussian that smooths a histogram, in bins: 5 %, which joins the
/// scatter of a player's timing and keeps 4:3 apart from 3:2.
const SMOOTHING_BINS: f64 = 1.6;
const SMOOTHING_REACH_BINS: usize = 5;
/// The least σ₁/μ₁ and σ₂, so that a model of quantised music still fits a performance.
const LEAST_SIGMA: f64 = 0.03;
/// The greatest σ₁/μ₁ and σ₂/μ₂, so that 1:1 ends short of 4:3.
const GREATEST_SIGMA: f64 = 0.07;
/// Steps of the climb from a peak's bin to its mean.
const MEAN_SHIFTS: usize = 8;
/// Parameters are rounded to four decimals, for people who read the model.
const ROUNDING: f64 = 1e4;

/// How often two parts occur together, by relative length and offset.
pub(super) struct Histograms {
    subparts: usize,
    /// By first subpart, second subpart, then number of shared onsets. Empty until a pair comes.
    planes: Vec<Vec<Vec<u64>>>,
}

impl Histograms {
    pub fn new(subparts: usize) -> Self {
        Self { subparts, planes: vec![Vec::new(); subparts * subparts] }
    }

    /// Shares a pair's magnitude among the four nearest bins, which keeps means exact.
    pub fn add(&mut self, pair: &OccurrencePair) {
        let x = pair.log_ratio / BIN as f32 + UNIT_RATIO_COLUMN as f32;
        let y = pair.offset / BIN as f32;
        if !(0.0..(COLUMNS - 1) as f32).contains(&x) || !(0.0..(ROWS - 1) as f32).contains(&y) {
            return;
        }
        let (column, row) = (x as usize, y as usize);
        let (right, up) = (x - column as f32, y - row as f32);
        let plane = self.plane(pair.parts[0] * self.subparts + pair.parts[1], pair.shared);
        let magnitude = pair.magnitude * if pair.onsets.is_unbroken() { 1.0 } else { BROKEN_WEIGHT };
        for (row, share) in [(row, 1.0 - up), (row + 1, up)] {
            let weight = share * magnitude * FIXED_POINT;
            plane[row * COLUMNS + column] += u64::from((weight * (1.0 - right)) as u32);
            plane[row * COLUMNS + column + 1] += u64::from((weight * right) as u32);
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        for (parts, shared, plane) in other.filled() {
            self.plane(parts, shared).iter_mut().zip(plane).for_each(|(sum, bin)| *sum += bin);
        }
    }

    /// A part for each peak whose magnitudes sum to `least_weight`, the heaviest first. They have
    /// no id or coverage yet.
    pub fn candidates(&self, below: &Subparts, least_weight: f64) -> Vec<Part> {
        let mut found = Vec::new();
        for (parts, shared, plane) in self.filled() {
            let places = [parts / self.subparts, parts % self.subparts];
            for peak in peaks(plane, least_weight * f64::from(FIXED_POINT)) {
                found.extend(peak.part(below, places, shared).map(|part| (peak.weight, part)));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().map(|(_, part)| part).collect()
    }

    fn plane(&mut self, parts: usize, shared: usize) -> &mut [u64] {
        let planes = &mut self.planes[parts];
        if planes.len() <= shared {
            planes.resize(shared + 1, Vec::new());
        }
        if planes[shared].is_empty() {
            planes[shared] = vec![0; ROWS * COLUMNS];
        }
        &mut planes[shared]
    }

    fn filled(&self) -> impl Iterator<Item = (usize, usize, &[u64])> {
        let all = self.planes.iter().enumerate().flat_map(|(parts, planes)| {
            planes.iter().enumerate().map(move |(shared, plane)| (parts, shared, &plane[..]))
        });
        all.filter(|(_, _, plane)| !plane.is_empty())
    }
}

/// A Gaussian in a histogram. Its coordinates are column and row.
struct HistogramPeak {
    weight: f64,
    mean: [f64; 2],
    variance: [f64; 2],
}

fn kernel(distance_bins: f64) -> f64 {
    (-0.5 * (distance_bins / SMOOTHING_BINS).powi(2)).exp()
}

fn near(centre: usize, reach: usize, count: usize) -> Range<usize> {
    centre.saturating_sub(reach)..(centre + reach + 1).min(count)
}

/// The local maxima of the smoothed histogram. Taking out the highest peak again and again, as the
/// paper does, would leave its flanks behind as false peaks.
fn peaks(plane: &[u64], least_weight: f64) -> Vec<HistogramPeak> {
    if (plane.iter().sum::<u64>() as f64) < least_weight {
        return Vec::new();
    }
    let taps: [f64; SMOOTHING_REACH_BINS + 1] = std::array::from_fn(|distance| kernel(distance as f64));
    let mut smooth = vec![0.0; plane.len()];
    for (bin, &weight) in plane.iter().enumerate().filter(|(_, weight)| **weight > 0) {
        let (row, column) = (bin / COLUMNS, bin % COLUMNS);
        for y in near(row, SMOOTHING_REACH_BINS, ROWS) {
            for x in near(column, SMOOTHING_REACH_BINS, COLUMNS) {
                smooth[y * COLUMNS + x] += weight as f64 * taps[y.abs_diff(row)] * taps[x.abs_diff(column)];
            }
        }
    }
    let is_summit = |&bin: &usize| {
        let mut around = near(bin / COLUMNS, 1, ROWS)
            .flat_map(|row| near(bin % COLUMNS, 1, COLUMNS).map(move |column| row * COLUMNS + column));
        smooth[bin] > 0.0
            && smooth[bin] >= least_weight
            && around.all(|other| (smooth[other], other) <= (smooth[bin], bin))
    };
    (0..smooth.len()).filter(is_summit).map(|bin| HistogramPeak::fitted(plane, bin)).collect()
}

impl HistogramPeak {
    fn fitted(plane: &[u64], bin: usize) -> Self {
        let start = Self::seen_from(plane, [(bin % COLUMNS) as f64, (bin / COLUMNS) as f64]);
        (1..MEAN_SHIFTS).fold(start, |peak, _| Self::seen_from(plane, peak.mean))
    }

    /// The moments of the bins around a point, under the smoothing kernel.
    fn seen_from(plane: &[u64], centre: [f64; 2]) -> Self {
        let (mut weight, mut sums, mut squares) = (0.0, [0.0; 2], [0.0; 2]);
        for row in near(centre[1].round() as usize, SMOOTHING_REACH_BINS, ROWS) {
            for column in near(centre[0].round() as usize, SMOOTHING_REACH_BINS, COLUMNS) {
                let offsets = [column as f64 - centre[0], row as f64 - centre[1]];
                let share = plane[row * COLUMNS + column] as f64 * kernel(offsets[0]) * kernel(offsets[1]);
                weight += share;
                for (axis, offset) in offsets.into_iter().enumerate() {
                    sums[axis] += share * offset;
                    squares[axis] += share * offset * offset;
                }
            }
        }
        Self {
            weight,
            mean: [0, 1].map(|axis| centre[axis] + sums[axis] / weight),
            variance: [0, 1].map(|axis| squares[axis] / weight - (sums[axis] / weight).powi(2)),
        }
    }

    /// The standard deviation along an axis, without the narrowing that the kernel caused.
    fn sigma(&self, axis: usize) -> f64 {
        let precision = 1.0 / self.variance[axis].max(f64::EPSILON) - SMOOTHING_BINS.powi(-2);
        BIN / precision.max(f64::EPSILON).sqrt()
    }

    /// `None` if the means do not put the events of the subparts in a clear order.
    fn part(&self, below: &Subparts, places: [usize; 2], shared: usize) -> Option<Part> {
        let mu1 = ((self.mean[0] - UNIT_RATIO_COLUMN as f64) * BIN).exp();
        let mu2 = self.mean[1] * BIN;
        let added = below.events(places[1])[shared..].iter().map(|position| mu2 + mu1 * position);
        let mut events: Vec<f64> = below.events(places[0]).iter().copied().chain(added).collect();
        events.sort_by(f64::total_cmp);
        let length = events[events.len() - 1];
        events.iter_mut().for_each(|position| *position = rounded(*position / length));
        (rounded(mu2) > 0.0 && events.is_sorted_by(|earlier, later| earlier < later)).then(|| Part {
            id: 0,
            subparts: places.map(|place| below.id(place)),
            mu1: rounded(mu1),
            sigma1: rounded(mu1 * self.sigma(0).clamp(LEAST_SIGMA, GREATEST_SIGMA)),
            mu2: rounded(mu2),
            sigma2: rounded(self.sigma(1).min(mu2 * GREATEST_SIGMA).max(LEAST_SIGMA)),
            events,
            coverage: 0.0,
        })
    }
}

pub(super) fn rounded(value: f64) -> f64 {
    (value * ROUNDING).round() / ROUNDING
}
