//! Self-similarity of the rhythmogram near its diagonal (Jensen §3), and its novelty (§4).

use super::columns::Column;
use super::outline::Outline;
use crate::dsp::{Recent, gaussian};

/// The kernel compares this many columns before a moment with as many after it: 6 s.
const HALF_KERNEL: usize = 12;
const KERNEL: usize = 2 * HALF_KERNEL;
/// Fewer columns before a moment are all alike, and make any start look like a change.
const SHORTEST_PAST: usize = 4;

/// Lags the columns by [`Novelty::DELAY_S`]. Allocates only in [`Novelty::new`].
pub(super) struct Novelty {
    outlines: Recent<Outline>,
    /// For each column, its similarity to the columns 0, 1, 2… before it.
    band: Recent<[f32; KERNEL]>,
    columns: usize,
    taper: [f32; KERNEL],
}

impl Novelty {
    /// The kernel's centre lies between two columns.
    pub const DELAY_S: f64 = (HALF_KERNEL as f64 - 0.5) * Column::STEP_S;

    pub fn new() -> Self {
        let taper =
            std::array::from_fn(|age| gaussian(age as f32 + 0.5 - HALF_KERNEL as f32, HALF_KERNEL as f32));
        Self { outlines: Recent::new(KERNEL), band: Recent::new(KERNEL), columns: 0, taper }
    }

    /// Takes a column's outline. Returns the novelty, from 0 to 1, once the kernel has enough of a past.
    pub fn push(&mut self, newest: &Outline) -> Option<f32> {
        self.outlines.push(*newest);
        self.columns = (self.columns + 1).min(KERNEL);
        self.band.push(std::array::from_fn(|age| newest.similarity(self.outlines.ago(age))));
        (self.columns >= HALF_KERNEL + SHORTEST_PAST).then(|| self.checkerboard())
    }

    /// Mean similarity within each side of the centre, less the mean across it. Means, unlike
    /// sums, stay balanced while the past is still shorter than the kernel.
    fn checkerboard(&self) -> f32 {
        // Weighted sum and total weight of: the future, across, the past.
        let mut blocks = [(0.0, 0.0); 3];
        for (newer, row) in self.band.last(self.columns).iter().rev().enumerate() {
            for older in newer..self.columns {
                let weight = self.taper[newer] * self.taper[older] * if older == newer { 0.5 } else { 1.0 };
                let (sum, total_weight) = &mut blocks[newer / HALF_KERNEL + older / HALF_KERNEL];
                *sum += weight * row[older - newer];
                *total_weight += weight;
            }
        }
        let [future, across, past] = blocks.map(|(sum, weight)| sum / weight);
        (0.5 * (future + past) - across).clamp(0.0, 1.0)
    }

    pub fn reset(&mut self) {
        self.outlines.reset();
        self.band.reset();
        self.columns = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::super::outline::tests::of_pulses;
    use super::*;

    #[test]
    fn novelty_peaks_when_the_change_is_in_the_middle_of_the_kernel() {
        let mut novelty = Novelty::new();
        let rhythms = [of_pulses([50.0; 2]), of_pulses([33.0; 2])];
        let values: Vec<_> = (0..80).map(|index| novelty.push(&rhythms[index / 40])).collect();
        let difference = 1.0 - rhythms[0].similarity(&rhythms[1]);
        assert!(difference > 0.2 && (values[40 + HALF_KERNEL - 1].unwrap() - difference).abs() < 1e-5);
        assert!(values[39].unwrap() < 0.01 && values[79].unwrap() < 0.01);
    }
}
