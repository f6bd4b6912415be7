//! What happens at the start of a section.

use crate::event::ChangeKind;
use crate::structure::features::{
    BASS_LEVEL, BeatFrame, DECIBEL, FeatureVector, HIGH_FLUX_LEVEL, LAGS, LagMatrix, Levels, OVERALL_LEVEL,
    rise,
};

/// Frames compared on either side: two bars.
const SIDE_BEATS: usize = 8;
/// A breakdown takes this much bass away…
const BASS_DB: f32 = 5.0;
/// …and this much level.
const OVERALL_DB: f32 = 2.0;
/// Where the bass leaves and the strokes above it grow by this much, that is a build.
const BUILD_DB: f32 = 1.0;

/// How the levels change at a frame, in decibels.
#[derive(Clone, Copy)]
pub(crate) struct LevelChange(Levels);

impl LevelChange {
    /// From the frames on either side, the nearest first.
    pub fn between<'a>(
        before: impl Iterator<Item = &'a BeatFrame>,
        after: impl Iterator<Item = &'a BeatFrame>,
    ) -> Self {
        let (before, after) = (before.take(SIDE_BEATS), after.take(SIDE_BEATS));
        let mut after = after.map(|frame| &frame.vector).peekable();
        let mut before = before.map(|frame| &frame.vector).peekable();
        if before.peek().is_none() || after.peek().is_none() {
            return Self(Levels::default());
        }
        Self::of(&FeatureVector::mean(before), &FeatureVector::mean(after))
    }

    /// At a frame, leaving out `margin` on either side. One that has only just begun is judged by attacks.
    pub fn at(matrix: &LagMatrix, index: usize, margin: usize) -> Self {
        let before = (matrix.kept().start..index).rev().skip(margin).map(|index| matrix.frame(index));
        if index == matrix.closed() {
            let attacks = before.take(SIDE_BEATS).map(|frame| &frame.attack);
            return Self::of(&FeatureVector::mean(attacks), &matrix.frame(index).attack);
        }
        let after = (index..index + matrix.unbroken_from(index, LAGS)).skip(margin);
        Self::between(before, after.map(|index| matrix.frame(index)))
    }

    fn of(before: &FeatureVector, after: &FeatureVector) -> Self {
        Self(rise(before.levels(), after.levels()).map(|rise| rise / DECIBEL))
    }

    pub fn bass_db(self) -> f32 {
        self.0[BASS_LEVEL]
    }

    /// A breakdown or a change. Levels alone do not tell a drop from a mere entry of the bass.
    pub fn kind(self) -> ChangeKind {
        let falls = self.0[BASS_LEVEL] < -BASS_DB && self.0[OVERALL_LEVEL] < -OVERALL_DB;
        if falls && self.0[HIGH_FLUX_LEVEL] < BUILD_DB { ChangeKind::Breakdown } else { ChangeKind::Change }
    }

    /// Whether the bass and the level rise or fall by so much that there is little doubt of a boundary.
    pub fn is_plain(self) -> bool {
        self.kind() == ChangeKind::Breakdown
            || (self.0[BASS_LEVEL] > BASS_DB && self.0[OVERALL_LEVEL] > OVERALL_DB)
    }
}
