//! Places in the bar.

/// Four in a bar of four, then three in a bar of three.
pub(super) const PLACES: usize = 7;

/// A beat's position in a bar of some length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Place(pub usize);

impl Place {
    /// 1 on the downbeat.
    pub fn bar_position(self) -> u8 {
        [1, 2, 3, 4, 1, 2, 3][self.0]
    }

    pub fn beats_per_bar(self) -> u8 {
        if self.0 < 4 { 4 } else { 3 }
    }

    pub fn next(self) -> Self {
        Self([1, 2, 3, 0, 5, 6, 4][self.0])
    }

    #[inline(always)]
    pub fn previous(self) -> Self {
        Self([3, 0, 1, 2, 6, 4, 5][self.0])
    }
}
