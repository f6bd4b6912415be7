//! What recognition says, four times a second.

use crate::recognition::index::TrackId;

/// Which track is playing, and where in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The moment of the input for which this holds.
    pub time_s: f64,
    /// How much of the input had been heard.
    pub detected_at_s: f64,
    /// `None` for a stranger or silence.
    pub track: Option<TrackId>,
    /// The track's own second at `time_s`, or 0 without a track.
    pub position_s: f64,
    /// The track's seconds to one of the input, or 1 without a track.
    pub rate: f64,
    /// The track is heard clearly, and no other place in it fits what has been heard.
    pub is_sure: bool,
    /// The stretch of the track that has gone round once and has not been left. The position is taken
    /// to go round it again. Both ends err early, so that what begins at the loop's end lies outside.
    pub loop_s: Option<[f64; 2]>,
}

impl Place {
    pub(crate) fn unknown(time_s: f64) -> Self {
        Self {
            time_s,
            detected_at_s: time_s,
            track: None,
            position_s: 0.0,
            rate: 1.0,
            is_sure: false,
            loop_s: None,
        }
    }
}
