//! Disjoint sets.

/// Each element's parent; a set is named by its root.
pub(super) struct Sets(Vec<usize>);

impl Sets {
    pub fn new(elements: usize) -> Self {
        Self((0..elements).collect())
    }

    pub fn root(&mut self, mut element: usize) -> usize {
        while self.0[element] != element {
            self.0[element] = self.0[self.0[element]];
            element = self.0[element];
        }
        element
    }

    /// Puts the set of one root into that of another.
    pub fn attach(&mut self, root: usize, new_root: usize) {
        self.0[root] = new_root;
    }
}
