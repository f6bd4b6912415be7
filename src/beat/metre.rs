//! Places in the bar, as the beat network tells them apart.

/// Four in a bar of four, three in a bar of three, and [`BarPlace::ODD`].
pub(super) const PLACES: usize = 8;

/// One of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct BarPlace(pub usize);

impl BarPlace {
    pub const FIRST_OF_THREE: Self = Self(4);
    /// Any beat in a bar of five or seven.
    pub const ODD: Self = Self(7);

    #[inline(always)]
    pub fn previous(self) -> Self {
        Self([3, 0, 1, 2, 6, 4, 5, 7][self.0])
    }
}
