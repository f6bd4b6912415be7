//! What is asked of a clustering.

/// Distances are in the unit of the points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClusterParameters {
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
    /// The most steps that finding the neighbours may be expected to take.
    pub most_steps: f64,
}
