//! What a DJ program keeps of a track. Times are on that program's clock.

use crate::export::{Tempo, TrackSummary};
use serde::{Deserialize, Serialize};

/// The pads of a player or a controller.
pub const PADS: u8 = 8;
/// The playlist that a new collection holds, to import its tracks from.
pub(super) const PLAYLIST_NAME: &str = "Rhythmoscope";

/// A place to jump to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cue {
    /// Where it lies.
    pub time_s: f64,
    /// The length of its loop, if it is one.
    pub loop_s: Option<f64>,
    /// The user's text.
    pub name: String,
    /// Red, green and blue.
    pub color: [u8; 3],
    /// Its pad, from 0, if it has one.
    pub pad: Option<u8>,
}

/// A cue to write.
pub struct NewCue {
    /// It goes on its pad, if it has one.
    pub cue: Cue,
    /// Whether it is also kept apart from the pads: as a memory cue, a stored cue or a saved loop.
    pub is_stored: bool,
    /// The length of its loop in beats, if there is a grid.
    pub loop_beats: Option<f64>,
}

/// A track of a new collection.
pub struct CollectionTrack<'a> {
    /// Its file, its names and its length.
    pub summary: TrackSummary<'a>,
    /// Its grid, each from a downbeat within the file.
    pub tempi: Vec<Tempo>,
    /// In order of time.
    pub cues: Vec<NewCue>,
}

/// The grid and the cues that a track has in the user's program.
#[derive(Default)]
pub struct Existing {
    /// As they were read: they need not be in order, or make sense.
    pub grid: Vec<GridAnchor>,
    /// Loops are among them.
    pub cues: Vec<ExistingCue>,
}

/// A tempo that holds until the next anchor.
#[derive(Clone, Copy)]
pub struct GridAnchor {
    /// A beat, which need not be the tempo's downbeat.
    pub from_s: f64,
    /// What holds from there.
    pub tempo: Tempo,
}

/// One of the user's cues.
pub struct ExistingCue {
    /// NaN if it cannot be read.
    pub time_s: f64,
    /// From 0.
    pub pad: Option<u8>,
}

impl From<Tempo> for GridAnchor {
    fn from(tempo: Tempo) -> Self {
        Self { from_s: tempo.time_s, tempo }
    }
}
