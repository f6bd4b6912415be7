//! Groups of like segments (§2.3).

use super::hdbscan::{self, ClusterParameters};
use super::measures::{mean, segment_distance};
use super::options::{Error, MOST_STEPS, Options};
use super::ratio::Ratio;
use super::runs::rounded_s;
use super::sorted::Sorted;
use serde::Serialize;

/// Under a sample at 96 kHz, and over the rounding of times written to six decimals.
const FINEST_RESOLUTION_S: f64 = 1e-5;
/// Joins the neighbouring steps of the coarsest usual clock, frames of 512 samples at 22.05 kHz.
const CLOCK_RESOLUTION_S: f64 = 0.025;
/// The resolution stays under this share of the short intervals, so that it joins no two rhythms.
const CLOCK_RESOLUTION_SHARE: f64 = 0.2;
/// The intervals of a steady pulse lie within this share of their median.
const PULSE_SPREAD: f64 = 0.25;

/// Segments that are alike in pattern and duration.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cluster {
    /// How many segments it holds.
    pub size: usize,
    /// The median of each of their intervals, in seconds.
    pub intervals: Vec<f64>,
    /// Those intervals as whole numbers, such as `4:2`.
    pub ratio: String,
    /// Whether the ratio counts quanta. Otherwise it is the simplest one nearby.
    pub in_quanta: bool,
    /// The mean segment distance of its members from the median, per interval, in seconds.
    pub spread: f64,
}

/// The clusters, the largest first, and each segment's place among them.
pub(super) fn find(
    segments: &[&[f64]],
    intervals_s: &Sorted,
    quantum_s: Option<f64>,
    options: &Options,
    watch: &mut dyn FnMut(f32),
) -> Result<(Vec<Cluster>, Vec<Option<usize>>), Error> {
    let pulse_reach_s = PULSE_SPREAD * intervals_s.median();
    let [low_s, high_s] = [0.05, 0.95].map(|share| intervals_s.quantile(share) - intervals_s.median());
    let clock_resolution_s = CLOCK_RESOLUTION_S.min(CLOCK_RESOLUTION_SHARE * intervals_s.short());
    let parameters = ClusterParameters {
        min_size: options.min_cluster_size,
        resolution: options.resolution_s.unwrap_or(FINEST_RESOLUTION_S),
        tied_resolution: options.resolution_s.unwrap_or(clock_resolution_s),
        lone_reach: pulse_reach_s,
        may_be_one: high_s.max(-low_s) <= pulse_reach_s,
        most_steps: if options.is_limited { MOST_STEPS } else { f64::INFINITY },
    };
    let found = hdbscan::cluster(segments, parameters, watch)
        .ok_or(Error::TooMuchWork { segments: segments.len() })?;
    let mut groups: Vec<(Cluster, Vec<usize>)> =
        found.into_iter().map(|members| (describe(segments, &members, quantum_s), members)).collect();
    groups.sort_by(|(a, _), (b, _)| b.size.cmp(&a.size).then(hdbscan::in_order(&a.intervals, &b.intervals)));

    let mut labels = vec![None; segments.len()];
    for (label, (_, members)) in groups.iter().enumerate() {
        members.iter().for_each(|&member| labels[member] = Some(label));
    }
    Ok((groups.into_iter().map(|(cluster, _)| cluster).collect(), labels))
}

fn describe(segments: &[&[f64]], members: &[usize], quantum_s: Option<f64>) -> Cluster {
    let members = || members.iter().map(|&member| segments[member]);
    let length = segments[0].len();
    let median_s = |place: usize| rounded_s(Sorted::new(members().map(|segment| segment[place])).median());
    let intervals: Vec<f64> = (0..length).map(median_s).collect();
    let spread =
        rounded_s(mean(members().map(|segment| segment_distance(segment, &intervals))) / length as f64);
    let ratio = Ratio::of(&intervals, quantum_s);
    Cluster { size: members().len(), intervals, ratio: ratio.text(), in_quanta: ratio.in_quanta, spread }
}
