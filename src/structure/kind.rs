//! What happens at the start of a section.

use super::profile::{BASS_LEVEL, DECIBEL, HIGH_FLUX_LEVEL, OVERALL_LEVEL, Profile, rise};
use super::steps::Step;
use crate::event::ChangeKind;

/// Steps compared on either side: two bars.
pub(super) const KIND_STEPS: usize = 8;
/// A drop adds this much bass, and a breakdown takes it away…
const BASS_DB: f32 = 5.0;
/// …and this much level…
const OVERALL_DB: f32 = 2.0;
/// …while the strokes above the bass go no more than this the other way, as they do in a build.
const CONTRARY_DB: f32 = 1.0;

/// From the steps on either side. With no closed step after it, the attack of `first` decides.
pub(super) fn kind<'a>(
    before: impl Iterator<Item = &'a Step>,
    first: &Step,
    after: impl ExactSizeIterator<Item = &'a Step>,
) -> ChangeKind {
    let (before, after) = if after.len() == 0 {
        (Profile::mean(before.map(|step| &step.attack)), first.attack)
    } else {
        (Profile::mean(before.map(|step| &step.profile)), Profile::mean(after.map(|step| &step.profile)))
    };
    let rise_db = rise(before.levels(), after.levels()).map(|rise| rise / DECIBEL);
    let goes = |sign: f32| sign * rise_db[BASS_LEVEL] > BASS_DB && sign * rise_db[OVERALL_LEVEL] > OVERALL_DB;
    if goes(1.0) {
        ChangeKind::Drop
    } else if goes(-1.0) && rise_db[HIGH_FLUX_LEVEL] < CONTRARY_DB {
        ChangeKind::Breakdown
    } else {
        ChangeKind::Change
    }
}
