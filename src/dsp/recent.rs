//! A sliding window that is always one slice.

/// The most recent values of a stream, oldest first. Starts full of defaults.
///
/// Every value is stored twice, so that reading never wraps and pushing never shifts.
/// Allocates only in [`Recent::new`].
#[derive(Clone, Debug)]
pub(crate) struct Recent<T> {
    doubled: Vec<T>,
    oldest: usize,
}

impl<T: Copy + Default> Recent<T> {
    pub fn new(length: usize) -> Self {
        Self { doubled: vec![T::default(); 2 * length.max(1)], oldest: 0 }
    }

    fn len(&self) -> usize {
        self.doubled.len() / 2
    }

    pub fn push(&mut self, value: T) {
        let length = self.len();
        self.doubled[self.oldest] = value;
        self.doubled[self.oldest + length] = value;
        self.oldest = if self.oldest + 1 == length { 0 } else { self.oldest + 1 };
    }

    /// Pushes values that number no more than the window's length.
    pub fn extend(&mut self, values: &[T]) {
        let length = self.len();
        let (first, wrapped) = values.split_at(values.len().min(length - self.oldest));
        for copy in self.doubled.chunks_exact_mut(length) {
            copy[self.oldest..][..first.len()].copy_from_slice(first);
            copy[..wrapped.len()].copy_from_slice(wrapped);
        }
        self.oldest = (self.oldest + values.len()) % length;
    }

    pub fn all(&self) -> &[T] {
        &self.doubled[self.oldest..][..self.len()]
    }

    /// The newest `count` values, or all where the window is shorter.
    pub fn last(&self, count: usize) -> &[T] {
        &self.all()[self.len().saturating_sub(count)..]
    }

    /// The value pushed `age` pushes before the newest, or the oldest that is kept.
    pub fn ago(&self, age: usize) -> &T {
        &self.last(age + 1)[0]
    }

    pub fn reset(&mut self) {
        self.doubled.fill(T::default());
        self.oldest = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_the_newest_values_in_order_however_they_arrive() {
        let mut recent = Recent::new(5);
        recent.extend(&[1, 2, 3]);
        recent.push(4);
        recent.extend(&[5, 6, 7]);
        assert_eq!(recent.all(), [3, 4, 5, 6, 7]);
        assert_eq!(recent.last(2), [6, 7]);
        assert_eq!((*recent.ago(1), *recent.ago(99)), (6, 3));
    }
}
