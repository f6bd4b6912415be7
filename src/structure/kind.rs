//! What happens at the start of a section.

use super::profile::{BASS_LEVEL, DECIBEL, HIGH_FLUX_LEVEL, Levels, OVERALL_LEVEL, Profile, rise};
use super::steps::Step;
use crate::event::ChangeKind;

/// Steps compared on either side: two bars.
const COMPARED_STEPS: usize = 8;
/// A drop adds this much bass, and a breakdown takes it away…
const BASS_DB: f32 = 5.0;
/// …and this much level.
const OVERALL_DB: f32 = 2.0;
/// Where the bass leaves and the strokes above it grow by this much, that is a build.
const BUILD_DB: f32 = 1.0;

/// How the levels change at a step, in decibels.
#[derive(Clone, Copy)]
pub(super) struct Shift(Levels);

impl Shift {
    /// From the steps on either side, the nearest first.
    pub fn between<'a>(
        before: impl Iterator<Item = &'a Step>,
        after: impl Iterator<Item = &'a Step>,
    ) -> Self {
        let (before, after) = (before.take(COMPARED_STEPS), after.take(COMPARED_STEPS));
        let mut after = after.map(|step| &step.profile).peekable();
        let mut before = before.map(|step| &step.profile).peekable();
        if before.peek().is_none() || after.peek().is_none() {
            return Self(Levels::default());
        }
        Self::of(&Profile::mean(before), &Profile::mean(after))
    }

    /// From attacks alone, for a step that has only just begun.
    pub fn at_attack<'a>(before: impl Iterator<Item = &'a Step>, step: &Step) -> Self {
        Self::of(&Profile::mean(before.take(COMPARED_STEPS).map(|step| &step.attack)), &step.attack)
    }

    fn of(before: &Profile, after: &Profile) -> Self {
        Self(rise(before.levels(), after.levels()).map(|rise| rise / DECIBEL))
    }

    pub fn bass_db(self) -> f32 {
        self.0[BASS_LEVEL]
    }

    pub fn kind(self) -> ChangeKind {
        let goes =
            |sign: f32| sign * self.0[BASS_LEVEL] > BASS_DB && sign * self.0[OVERALL_LEVEL] > OVERALL_DB;
        if goes(1.0) {
            ChangeKind::Drop
        } else if goes(-1.0) && self.0[HIGH_FLUX_LEVEL] < BUILD_DB {
            ChangeKind::Breakdown
        } else {
            ChangeKind::Change
        }
    }
}
