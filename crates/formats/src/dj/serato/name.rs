//! The tags that we write.

/// Also their places in a file's tags.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TagName {
    Markers,
    OldMarkers,
    BeatGrid,
}

impl TagName {
    pub const ALL: [Self; 3] = [Self::Markers, Self::OldMarkers, Self::BeatGrid];

    pub fn description(self) -> &'static str {
        ["Serato Markers2", "Serato Markers_", "Serato BeatGrid"][self as usize]
    }
}
