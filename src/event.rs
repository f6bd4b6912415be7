//! What the engine says. Times are seconds from the first sample: `time` is where in the music an
//! event lies, and `detected_at` is how much audio the engine had heard when it said so.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::RangeInclusive;

/// One finding. In JSON, the field `event` names the variant.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// A note or a stroke began.
    Onset(Onset),
    /// How the recent onsets repeat.
    Recurrence(Recurrence),
    /// A beat falls.
    Beat(Beat),
    /// The quick call that a section has begun, for triggers.
    Alert(Change),
    /// The considered call that a section has begun, for markers.
    Boundary(Change),
    /// The current section's letter, role and energy are known, or known better.
    Section(SectionUpdate),
    /// A bar begins.
    Phrase(Phrase),
    /// How much the music changed at a moment.
    Novelty(Reading),
    /// How intense the music is.
    Energy(Reading),
    /// A drop is about to land, 0.5 to 8 s from now, at the event's `time`.
    Warning(Change),
    /// What is playing, about four times a second while there are tracks to listen for.
    Position(Position),
    /// A recognised track passes one of the user's cues.
    Cue(PassedCue),
}

impl Event {
    /// Where in the music the event lies.
    pub fn time(&self) -> f64 {
        let mut copy = *self;
        *copy.times_mut().0
    }

    /// How much audio the engine had heard when it said so.
    pub fn detected_at(&self) -> f64 {
        let mut copy = *self;
        *copy.times_mut().1
    }

    /// The same event on a clock that is `offset_s` ahead.
    pub fn shifted(mut self, offset_s: f64) -> Self {
        let (time, detected_at) = self.times_mut();
        *time += offset_s;
        *detected_at += offset_s;
        self
    }

    /// The same event at other times.
    #[cfg(feature = "recognition")]
    pub(crate) fn retimed(mut self, time_s: f64, detected_at_s: f64) -> Self {
        let (time, detected_at) = self.times_mut();
        (*time, *detected_at) = (time_s, detected_at_s);
        self
    }

    fn times_mut(&mut self) -> (&mut f64, &mut f64) {
        match self {
            Self::Onset(Onset { time, detected_at, .. })
            | Self::Recurrence(Recurrence { time, detected_at, .. })
            | Self::Beat(Beat { time, detected_at, .. })
            | Self::Alert(Change { time, detected_at, .. })
            | Self::Boundary(Change { time, detected_at, .. })
            | Self::Warning(Change { time, detected_at, .. })
            | Self::Section(SectionUpdate { time, detected_at, .. })
            | Self::Phrase(Phrase { time, detected_at, .. })
            | Self::Position(Position { time, detected_at, .. })
            | Self::Cue(PassedCue { time, detected_at, .. })
            | Self::Novelty(Reading { time, detected_at, .. })
            | Self::Energy(Reading { time, detected_at, .. }) => (time, detected_at),
        }
    }
}

/// The start of a note or a stroke.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Onset {
    /// When it began.
    pub time: f64,
    /// When it was found.
    pub detected_at: f64,
    /// How marked it is, from 0 to 1, whatever the input's gain.
    pub strength: f32,
    /// The signal's RMS level there, 1 at full scale.
    pub amplitude: f32,
}

/// Brandtsegg's descriptors of the last 10 s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recurrence {
    /// The end of the stretch described.
    pub time: f64,
    /// When it was computed.
    pub detected_at: f64,
    /// The amount of repetition: the curve's RMS over the damped count of onsets. Near 0.04.
    pub crest: f32,
    /// The ordinary crest factor: the curve's highest peak over its RMS.
    pub peak_to_rms: f32,
    /// How much the curve changed in 2.5 s, from 0 to 1.
    pub flux: f32,
    /// How well the curve's peaks lie on the grid: 0 as by chance, 1 all of them.
    pub gridness: f32,
    /// The grid divides the period by this. 0 where nothing repeats.
    pub subdivision: u8,
    /// The lag of the highest peak, in seconds. 0 where nothing repeats.
    pub period: f32,
}

impl Recurrence {
    /// The crest at which a meter or a controller is full. Real music stays under it.
    pub const FULL_CREST: f32 = 0.05;
    /// The same for the flux.
    pub const FULL_FLUX: f32 = 0.5;
}

/// A beat.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Beat {
    /// When it falls. It may be announced just ahead of time.
    pub time: f64,
    /// When it was announced.
    pub detected_at: f64,
    /// Its place in the bar, 1 on the downbeat.
    pub bar_position: u8,
    /// The length of the bar.
    pub beats_per_bar: u8,
    /// Whether beats divide in three, so that two a bar are 6/8 and four are 12/8.
    #[serde(default)]
    pub compound: bool,
    /// The tempo.
    pub bpm: f32,
    /// How sure the tracker is, from 0 to 1.
    pub confidence: f32,
    /// Whether it is stored for a recognised track, and no guess.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub known: bool,
}

#[cfg(feature = "recognition")]
impl Beat {
    pub(crate) fn period_s(&self) -> f64 {
        60.0 / f64::from(self.bpm)
    }

    pub(crate) fn bar_s(&self) -> f64 {
        f64::from(self.beats_per_bar) * self.period_s()
    }
}

impl Default for Beat {
    /// A downbeat of four at 120 BPM, at time 0 and without confidence.
    fn default() -> Self {
        Self {
            time: 0.0,
            detected_at: 0.0,
            bar_position: 1,
            beats_per_bar: 4,
            compound: false,
            bpm: 120.0,
            confidence: 0.0,
            known: false,
        }
    }
}

/// The start of a section, as a warning, an alert or a boundary.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// When the section began.
    pub time: f64,
    /// When that was found.
    pub detected_at: f64,
    /// What happened.
    pub kind: ChangeKind,
    /// How marked it is, from 0 to 1.
    pub strength: f32,
    /// Whether it is stored for a recognised track, and no guess.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub known: bool,
}

impl Change {
    /// A warning is of use this long before its drop.
    pub(crate) const WARNING_S: RangeInclusive<f64> = 0.55..=7.9;

    /// One that the engine has found by ear.
    pub(crate) fn heard(time: f64, detected_at: f64, kind: ChangeKind, strength: f32) -> Self {
        Self { time, detected_at, kind, strength, known: false }
    }
}

/// What happens at the start of a section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// A peak arrives: a drop, or the chorus of a song.
    Drop,
    /// The bass and the energy leave.
    Breakdown,
    /// Something else changes.
    Change,
    /// The music stops.
    Silence,
    /// The music begins.
    Start,
}

impl ChangeKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Drop => "drop",
            Self::Breakdown => "breakdown",
            Self::Change => "change",
            Self::Silence => "silence",
            Self::Start => "start",
        }
    }
}

/// What a section is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// What comes before the music proper.
    Intro,
    /// A verse or a pre-chorus, or the plain groove of a dance track.
    #[default]
    Verse,
    /// The peak of a song.
    Chorus,
    /// A passage that contrasts with both.
    Bridge,
    /// An instrumental passage.
    Solo,
    /// The rise to a drop.
    Build,
    /// The peak of a dance track.
    Drop,
    /// A passage of a dance track without its drive.
    Breakdown,
    /// The way out.
    Outro,
    /// No music.
    Silence,
}

impl Role {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["intro", "verse", "chorus", "bridge", "solo", "build", "drop", "breakdown", "outro", "silence"]
            [self as usize]
    }

    /// Its name with a capital, as people read it.
    pub fn title(self) -> String {
        let (first, rest) = self.name().split_at(1);
        first.to_uppercase() + rest
    }

    /// The name of such a section wherever it is shown or exported: "Drop C", or "Silence".
    pub fn section_name(self, label: Label) -> String {
        if self == Self::Silence { self.title() } else { format!("{} {label}", self.title()) }
    }

    /// Whether it is a chorus or a drop.
    pub fn is_peak(self) -> bool {
        matches!(self, Self::Chorus | Self::Drop)
    }
}

/// What is known so far of the section that is playing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SectionUpdate {
    /// The `time` of the boundary that began it.
    pub time: f64,
    /// When this was known.
    pub detected_at: f64,
    /// Its letter.
    pub label: Label,
    /// Its intensity, from 0 to 1.
    pub energy: f32,
    /// The best guess at what it is.
    #[serde(default)]
    pub role: Role,
    /// The number of the track that plays, from 1. Its letters start again at A.
    #[serde(default)]
    pub track: u32,
    /// Whether it is stored for a recognised track, and no guess.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub known: bool,
}

/// Where a bar lies in its phrase.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Phrase {
    /// The bar's downbeat.
    pub time: f64,
    /// When it was announced.
    pub detected_at: f64,
    /// Its place in the phrase, from 1.
    pub bar: u16,
    /// Bars until the next boundary is expected, this one included.
    pub bars_left: u16,
    /// The chance that `bars_left` is right.
    #[serde(default)]
    pub confidence: f32,
    /// Whether it is stored for a recognised track, and no guess.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub known: bool,
}

/// Where in which of the known tracks the music is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Position {
    /// The moment described.
    pub time: f64,
    /// When it was found.
    pub detected_at: f64,
    /// The track's number among them, or `None` for a stranger.
    pub track: Option<u32>,
    /// The track's own second at `time`.
    pub position: f64,
    /// How fast it is played, 1 as recorded.
    pub rate: f64,
    /// Whether no other place in the track fits. Only then are its stored events given.
    pub sure: bool,
}

/// One of the user's cues in a known track.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PassedCue {
    /// When it passes.
    pub time: f64,
    /// When it was announced.
    pub detected_at: f64,
    /// The track's number, as in a [`Position`].
    pub track: u32,
    /// Its place among that track's cues, from 0.
    pub index: usize,
}

/// One point of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// The moment described.
    pub time: f64,
    /// When it was computed.
    pub detected_at: f64,
    /// From 0 to 1.
    pub value: f32,
}

/// A section's letter: A to Z, then AA, AB and so on. Returning material gets its letter again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Label(pub u16);

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 >= 26 {
            write!(formatter, "{}", Self(self.0 / 26 - 1))?;
        }
        write!(formatter, "{}", char::from(b'A' + (self.0 % 26) as u8))
    }
}

impl From<Label> for String {
    fn from(label: Label) -> Self {
        label.to_string()
    }
}

impl TryFrom<String> for Label {
    type Error = String;

    fn try_from(letters: String) -> Result<Self, String> {
        let add_letter = |number: u32, letter: u8| {
            letter
                .is_ascii_uppercase()
                .then(|| number.saturating_mul(26).saturating_add(u32::from(letter - b'A') + 1))
        };
        let index =
            letters.bytes().try_fold(0, add_letter).and_then(|number| number.checked_sub(1)?.try_into().ok());
        index.map(Self).ok_or_else(|| format!("\"{letters}\" is not a section letter"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_go_on_past_z_and_read_back() {
        for (index, letters) in [(0, "A"), (25, "Z"), (26, "AA"), (27, "AB"), (702, "AAA")] {
            assert_eq!(Label(index).to_string(), letters);
            assert_eq!(Label::try_from(letters.to_owned()), Ok(Label(index)));
        }
        for bad in ["", "a", "ZZZZZZZZZ"] {
            assert!(Label::try_from(bad.to_owned()).is_err());
        }
    }
}
