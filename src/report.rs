//! All that was found in one piece. Serialised, it is the JSON report.

use crate::event::{Beat, Change, ChangeKind, Label, Onset, Phrase, Recurrence, Role};
use crate::grid_marker::GridMarker;
use serde::{Deserialize, Serialize};

/// The analysis of a whole piece.
///
/// `sections`, `grid`, `grid_beats`, `grid_markers` and `tracklist` use hindsight. The rest is what the engine
/// said live.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout, [`Report::SCHEMA`].
    pub schema: u32,
    /// What was analysed.
    pub source: Source,
    /// Starts of notes and strokes.
    pub onsets: Vec<Onset>,
    /// Descriptors of repetition, every 0.625 s.
    pub recurrence: Vec<Recurrence>,
    /// Beats as they were announced.
    pub beats: Vec<Beat>,
    /// Each bar's place in its phrase.
    pub phrases: Vec<Phrase>,
    /// Quick calls that a section began.
    pub alerts: Vec<Change>,
    /// Considered calls that a section began.
    pub boundaries: Vec<Change>,
    /// Calls that a drop is about to land.
    #[serde(default)]
    pub warnings: Vec<Change>,
    /// The form.
    pub sections: Vec<Section>,
    /// The beat grid, where there is a beat.
    pub grid: Option<Grid>,
    /// The beats of the grid, from the first of the music; they bend where the tempo does.
    pub grid_beats: Vec<Beat>,
    /// The fewest steady stretches that give those beats. A track without edits has one.
    #[serde(default)]
    pub grid_markers: Vec<GridMarker>,
    /// What was playing, about four times a second, if there were tracks to listen for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<NamedPosition>,
    /// The user's cues in those tracks, as they passed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cues: Vec<NamedCue>,
    /// Which of those tracks were played, and the strangers between them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tracklist: Vec<TracklistEntry>,
}

impl Report {
    /// Fields are added within a schema, and never changed.
    pub const SCHEMA: u32 = 1;
}

/// What was analysed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The file, as it was named. Empty until the caller sets it.
    pub path: String,
    /// In hertz.
    pub sample_rate: u32,
    /// The number of channels.
    pub channels: usize,
    /// In seconds.
    pub duration: f64,
}

/// Where in which file the music was.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NamedPosition {
    /// The moment described.
    pub time: f64,
    /// When it was found.
    pub detected_at: f64,
    /// The track's file, or `None` for a stranger.
    pub path: Option<String>,
    /// The track's own second at `time`.
    pub position: f64,
    /// How fast it was played, 1 as recorded.
    pub rate: f64,
    /// Whether no other place in the track fitted. Only then were its stored events given.
    pub sure: bool,
}

/// One of the user's cues, as it passed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NamedCue {
    /// When it passed.
    pub time: f64,
    /// When it was announced.
    pub detected_at: f64,
    /// Its name.
    pub name: String,
}

/// One track of a set. A stranger has no path, title or artist.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TracklistEntry {
    /// Where it comes in, in seconds.
    pub start: f64,
    /// Where it has gone, in seconds.
    pub end: f64,
    /// Its file.
    pub path: Option<String>,
    /// Its title.
    pub title: Option<String>,
    /// Its artist.
    pub artist: Option<String>,
}

/// A stretch of a piece.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredSection")]
#[non_exhaustive]
pub struct Section {
    /// Where it begins, in seconds.
    pub start: f64,
    /// Where it ends, in seconds.
    pub end: f64,
    /// Its letter.
    pub label: Label,
    /// Its intensity, from 0 to 1.
    pub energy: f32,
    /// What happens at its start.
    pub kind: ChangeKind,
    /// What it is.
    pub role: Role,
    /// The number of its track, from 1. In a set, letters, roles and energy are judged within each.
    pub track: u32,
}

/// The first reports had neither roles nor tracks.
#[derive(Deserialize)]
struct StoredSection {
    start: f64,
    end: f64,
    label: Label,
    energy: f32,
    kind: ChangeKind,
    role: Option<Role>,
    track: Option<u32>,
}

impl From<StoredSection> for Section {
    fn from(StoredSection { start, end, label, energy, kind, role, track }: StoredSection) -> Self {
        let role = role.unwrap_or(match kind {
            ChangeKind::Start => Role::Intro,
            ChangeKind::Drop => Role::Drop,
            ChangeKind::Breakdown => Role::Breakdown,
            ChangeKind::Silence => Role::Silence,
            ChangeKind::Change => Role::Verse,
        });
        Self { start, end, label, energy, kind, role, track: track.unwrap_or(1) }
    }
}

/// The beat grid of a piece.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grid {
    /// The tempo, or the prevailing one where it varies.
    pub bpm: f64,
    /// The first downbeat of the music, in seconds.
    pub first_downbeat: f64,
    /// The length of a bar.
    pub beats_per_bar: u8,
    /// Whether beats divide in three, so that two a bar are 6/8 and four are 12/8.
    #[serde(default)]
    pub compound: bool,
    /// Whether one steady beat fits the whole piece.
    pub constant: bool,
    /// From 0 to 1. Check a grid by ear if this is under [`Grid::DOUBTFUL`].
    #[serde(default)]
    pub confidence: f32,
}

impl Grid {
    /// Most wrong grids have less confidence than this.
    pub const DOUBTFUL: f32 = 0.5;
}
