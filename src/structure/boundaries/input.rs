//! What the boundary networks read of a candidate.
//!
//! A rise is compressed, and a distance is a logarithm. Lengths are in frames.

use crate::structure::features::{Distances, Levels};
use bytemuck::{Pod, Zeroable};

/// What is known once the attack has been heard. "Usual" is the mean of the 16 frames before it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct AttackInput {
    /// 1 for what started the frame: the clock, an onset, an off-beat, half a bar or a downbeat.
    pub salience: [f32; 5],
    pub beat_confidence: f32,
    pub downbeat_confidence: f32,
    pub last_bar_s: f32,
    pub log_frames_heard: f32,
    // A fill, a gap or a swell announces a section.
    pub approach_over_usual: Levels,
    pub last_beat_over_usual: Levels,
    pub last_bar_over_usual: Levels,
    pub usual_over_last_128: Levels,
    /// How far the frames before it lie from the nearest before them, in spans that double into the past.
    pub surprises: [Distances; 5],
    pub attack_over_loudest: Levels,
    pub attack_over_last_8: Levels,
    pub attack_over_bar_before: Levels,
    /// From the attacks 4, 8 and 16 frames before.
    pub attack_distances: [Distances; 3],
    /// From the nearest earlier attack: of this one, of the last, and of that a bar before.
    pub attack_novelties: [Distances; 3],
}

/// What is known once some of what follows has been heard.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LookAheadInput {
    pub attack: AttackInput,
    // Foote's novelty, with this many frames to either side.
    pub across_1: ChangeInput,
    pub across_4: ChangeInput,
    pub across_8: Distances,
    pub across_16: ChangeInput,
    pub across_32: Distances,
    /// The same 4, 2 and 1 frames before the candidate, and 1, 2 and 4 after it.
    pub beside: [Distances; 6],
    /// How far the frames after it lie from anything in the eight bars before it, in spans that double.
    pub novelties: [Distances; 5],
    pub repetition: RepetitionInput,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct HindsightInput {
    pub forwards: LookAheadInput,
    /// Played backwards, the music repeats what is still to come.
    pub backwards: RepetitionInput,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ChangeInput {
    pub distances: Distances,
    pub rise: Levels,
    pub width_rise: f32,
    pub tune_clarity_rise: f32,
    pub tune_height_rise: f32,
}

/// A section begins where the music stops matching one earlier stretch, or starts matching another.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RepetitionInput {
    pub of_4: MatchInput,
    pub of_16: MatchInput,
    /// Of the 16 frames before and after: from the music one bar earlier, and four bars earlier.
    pub at_bar_lags: [[Distances; 2]; 2],
}

/// How the frames before the candidate, and those after it, match earlier music.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MatchInput {
    /// By near and far lags, then by the side whose best lag it is, then by the side that is measured.
    pub sound_distances: [[[Distances; 2]; 2]; 2],
    pub tune_likenesses: [[[f32; 2]; 2]; 2],
    pub matches_lost: Distances,
    pub matches_gained: Distances,
}
