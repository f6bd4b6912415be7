//! The likeliest count of a whole piece's beats.

use super::record::EvidenceRecord;
use crate::beat::bars::{BarCount, BarPosition, BarScorer, COMPOUND_THIRDS, thirds};
use crate::beat::line::{BeatLine, SNAP_S};
use crate::dsp::{Recent, mean};
use crate::network::Networks;
use crate::spectrum::pooling::{POOLED_S, PooledAudio, PooledFrame};

/// In nats: of breaking the count, and of doing so where the beat itself breaks…
const RECOUNT_COST: f32 = 45.0;
const EDIT_COST: f32 = 2.0;
/// …or has rested for so many beats.
const REST_COSTS: [(f64, f32); 2] = [(3.0, 8.0), (1.0, 25.0)];
/// In nats: music that is heard from its start mostly starts on a downbeat.
const FIRST_DOWNBEAT_BONUS: f32 = 2.0;
/// Frames are kept for longer than any beat lasts.
const KEPT_S: f64 = 2.0;

pub(super) struct CountedBars {
    /// One for each beat.
    pub positions: Vec<BarPosition>,
    pub is_compound: bool,
    /// How much better than any shift of it the count fits, in nats a beat.
    pub margin: f32,
}

impl CountedBars {
    pub fn count(
        record: &EvidenceRecord,
        mut frames: impl Iterator<Item = PooledFrame>,
        beats: &[BeatLine],
        onsets_s: &[f64],
        networks: &Networks,
    ) -> Self {
        let span_s = |beat: &BeatLine| [beat.origin_s, beat.time_s(1.0)];
        let (mut scorer, mut recent) = (BarScorer::new(networks), Recent::new((KEPT_S / POOLED_S) as usize));
        let mut end_s = 0.0;
        let hear = |beat: &BeatLine| {
            while end_s < beat.time_s(1.0)
                && let Some(frame) = frames.next()
            {
                recent.push(frame);
                end_s += POOLED_S;
            }
            let recording = PooledAudio { frames: recent.all(), end_s };
            scorer.push(recording, span_s(beat), &record.at(beat.origin_s).place_scores)
        };
        let heard: Vec<_> = beats.iter().map(hear).collect();
        let costs: Vec<f32> = (0..beats.len()).map(|index| recount_cost(record, beats, index)).collect();

        let starts_cleanly = beats.first().is_some_and(|it| !record.is_audible(0.0, it.origin_s - SNAP_S));
        let mut counts = vec![BarCount::new(if starts_cleanly { FIRST_DOWNBEAT_BONUS } else { 0.0 })];
        for (index, heard) in heard.iter().enumerate() {
            counts.push(counts[index].after(heard, costs[index]));
        }
        let mut positions = vec![counts[beats.len()].best(); beats.len()];
        for index in (1..beats.len()).rev() {
            positions[index - 1] = counts[index].before(positions[index], costs[index]);
        }

        let fit = |shift: u8| {
            let shifted = |position: &BarPosition| {
                let beats_short_of_a_bar = (shift - 1) % (position.beats_per_bar - 1) + 1;
                (0..beats_short_of_a_bar).fold(*position, |it, _| it.next())
            };
            mean(
                heard
                    .iter()
                    .zip(&positions)
                    .map(|(heard, it)| heard[it.index()] - heard[shifted(it).index()]),
            )
        };
        Self {
            margin: (1..7).map(fit).fold(f32::MAX, f32::min),
            is_compound: mean(beats.iter().map(|beat| thirds(onsets_s, span_s(beat)))) > COMPOUND_THIRDS,
            positions,
        }
    }
}

fn recount_cost(record: &EvidenceRecord, beats: &[BeatLine], index: usize) -> f32 {
    let (Some(before), beat) = (beats[..index].last(), beats[index]) else { return RECOUNT_COST };
    if (before.time_s(1.0) - beat.origin_s).abs() > 2.0 * SNAP_S {
        return EDIT_COST;
    }
    let has_rested =
        |&(count, _): &(f64, f32)| !record.is_audible(beat.time_s(-count), beat.origin_s - SNAP_S);
    REST_COSTS.into_iter().find(has_rested).map_or(RECOUNT_COST, |(_, cost)| cost)
}
