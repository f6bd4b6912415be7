//! Recent vectors, kept so that one is compared with many at a time.

use super::vector::LANES;

/// So many slots are worked on together, whose sums stay in four registers.
const BATCH_AGES: usize = 4 * LANES;

type Batch = [f32; BATCH_AGES];

/// A ring of the last `AGES` vectors, stored element by element. A sum over a vector's elements is then
/// a sum of whole lanes, and needs no adding across them. Allocates only in [`Columns::new`].
pub(crate) struct Columns<const SIZE: usize, const AGES: usize> {
    batches: Vec<[Batch; SIZE]>,
    /// Slots are filled from the last down, so that ages rise with them.
    newest: usize,
}

impl<const SIZE: usize, const AGES: usize> Columns<SIZE, AGES> {
    pub fn new() -> Self {
        const { assert!(AGES.is_multiple_of(BATCH_AGES)) };
        Self { batches: vec![[[0.0; BATCH_AGES]; SIZE]; AGES / BATCH_AGES], newest: 0 }
    }

    pub fn push(&mut self, vector: &[f32]) {
        self.newest = (self.newest + AGES - 1) % AGES;
        for (element, &value) in self.batches[self.newest / BATCH_AGES].iter_mut().zip(vector) {
            element[self.newest % BATCH_AGES] = value;
        }
    }

    /// For each vector, the newest first, the sum of `term` over some of its elements, each with its index.
    /// For use inside [`vectorised`](super::vector::vectorised).
    #[inline(always)]
    pub fn sums(&self, elements: std::ops::Range<usize>, term: impl Fn(usize, f32) -> f32) -> [f32; AGES] {
        let mut by_slot = [0.0; AGES];
        for (batch, out) in self.batches.iter().zip(by_slot.as_chunks_mut().0) {
            let mut sums: Batch = [0.0; BATCH_AGES];
            for index in elements.clone() {
                let values = &batch[index];
                for slot in 0..BATCH_AGES {
                    sums[slot] += term(index, values[slot]);
                }
            }
            *out = sums;
        }
        let (mut by_age, (older, newer)) = ([0.0; AGES], by_slot.split_at(self.newest));
        by_age[..newer.len()].copy_from_slice(newer);
        by_age[newer.len()..].copy_from_slice(older);
        by_age
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_come_newest_first_and_over_the_chosen_elements_as_the_ring_turns() {
        let mut columns = Columns::<3, 64>::new();
        for count in 1..150_u8 {
            columns.push(&[7.0, count.into(), 1.0]);
            let expected = |age: u8| if age < count { f32::from(count - age) + 2.0 } else { 0.0 };
            assert_eq!(
                columns.sums(1..3, |index, value| index as f32 * value),
                std::array::from_fn(|age| expected(age as u8))
            );
        }
    }
}
