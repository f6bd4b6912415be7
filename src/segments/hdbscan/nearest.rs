//! The least few of many distances.

/// Finds the `count`-th least distance, in constant time for each one added, on average.
pub(super) struct Nearest {
    count: usize,
    /// In no order. Cut back to `count` whenever it has doubled.
    distances: Vec<f64>,
    reach: f64,
}

impl Nearest {
    pub fn new(count: usize) -> Self {
        Self { count, distances: Vec::with_capacity(3 * count), reach: f64::INFINITY }
    }

    /// A distance of this or more changes nothing.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    pub fn add(&mut self, distance: f64, copies: usize) {
        if distance < self.reach {
            self.distances.extend(std::iter::repeat_n(distance, copies.min(self.count)));
            if self.distances.len() >= if self.reach.is_finite() { 2 * self.count } else { self.count } {
                self.cut_back();
            }
        }
    }

    /// Needs `count` distances.
    pub fn furthest(mut self) -> f64 {
        self.cut_back();
        self.reach
    }

    fn cut_back(&mut self) {
        self.reach = *self.distances.select_nth_unstable_by(self.count - 1, f64::total_cmp).1;
        self.distances.truncate(self.count);
    }
}
