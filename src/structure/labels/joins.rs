//! Where one track of a set gives way to the next, with hindsight.

use super::contrast::{
    ContrastInput, LEAST_BEATS, MeansInput, SIDE_BEATS, Side, StrangenessInput, contrast, means, strangeness,
};
use super::track::{SectionDraft, likeness};
use crate::dsp::mean;
use crate::network::Network;
use crate::structure::features::{BeatFrame, Tune};
use bytemuck::{Pod, Zeroable};

/// A blend may reach this many frames to either side of its join.
const BLEND_BEATS: usize = 48;
/// No track is shorter.
pub(crate) const SHORTEST_TRACK_S: f64 = 40.0;
/// A track with more sections is cut in two, which keeps the work linear in the length of a night.
const MOST_SECTIONS: usize = 48;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct JoinInput {
    contrast: ContrastInput,
    returns: ReturnsInput,
    // In a blend, what lies next to the join holds both tracks. These leave that out.
    unblended_means: MeansInput,
    unblended_strangeness_after: StrangenessInput,
    unblended_returns: ReturnsInput,
    gap_s: f32,
}

/// Whether the sounds before a boundary come back after it, and the tunes of either side on the other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ReturnsInput {
    strangeness_before: StrangenessInput,
    /// Of the tunes before, and of those after: the likeness of that next to the boundary, the mean and the best.
    tune_likenesses: [[f32; 3]; 2],
}

/// The tracks, each as its sections.
pub(crate) fn tracks<'a, 'b>(
    drafts: &'a [SectionDraft<'b>],
    network: &mut Network<JoinInput>,
) -> Vec<&'a [SectionDraft<'b>]> {
    let mut judged = Vec::new();
    for_each_join(drafts, |index, input| judged.push((network.push(input)[0], index)));
    judged.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut joins = vec![0, drafts.len()];
    for &(log_odds, index) in &judged {
        let place = joins.partition_point(|&join| join < index);
        let (first, end) = (joins[place - 1], joins[place]);
        let has_room = has_room(&drafts[first..index]) && has_room(&drafts[index..end]);
        if (log_odds > 0.0 && has_room) || end - first > MOST_SECTIONS {
            joins.insert(place, index);
        }
    }
    joins.array_windows().map(|&[first, end]| &drafts[first..end]).filter(|it| !it.is_empty()).collect()
}

fn has_room(drafts: &[SectionDraft]) -> bool {
    drafts[drafts.len() - 1].end_s - drafts[0].start_s >= SHORTEST_TRACK_S
}

/// Gives the index and the input of each section that could begin a track.
pub(crate) fn for_each_join(drafts: &[SectionDraft], mut visit: impl FnMut(usize, &JoinInput)) {
    for index in (1..drafts.len()).filter(|&index| has_room(&drafts[..index]) && has_room(&drafts[index..])) {
        let earlier = drafts[..index].iter().rev().flat_map(|draft| draft.frames.iter().rev());
        let mut before: Vec<&BeatFrame> = earlier.take(SIDE_BEATS).collect();
        before.reverse();
        let after: Vec<&BeatFrame> =
            drafts[index..].iter().flat_map(|it| it.frames).take(SIDE_BEATS).collect();
        if before.len().min(after.len()) >= LEAST_BEATS {
            visit(index, &compare(&before, &after, drafts[index].start_s - drafts[index - 1].end_s));
        }
    }
}

fn compare(before: Side, after: Side, gap_s: f64) -> JoinInput {
    let blended = |side: Side| BLEND_BEATS.min(side.len() - LEAST_BEATS);
    let (before_blend, after_blend) = (&before[..before.len() - blended(before)], &after[blended(after)..]);
    JoinInput {
        contrast: contrast(before, after),
        returns: returns(before, after),
        unblended_means: means(before_blend, after_blend),
        unblended_strangeness_after: strangeness(after_blend, before_blend),
        unblended_returns: returns(before_blend, after_blend),
        gap_s: gap_s.min(3.0) as f32,
    }
}

fn returns(before: Side, after: Side) -> ReturnsInput {
    let [old, new] = [before, after].map(|side| {
        let key = Tune::mean(side.iter().map(|frame| &frame.tune));
        side.iter().map(|frame| frame.tune.against(&key)).collect::<Vec<_>>()
    });
    let returns: [Vec<f32>; 2] = [
        old.rchunks_exact(LEAST_BEATS).step_by(2).map(|tune| likeness(tune, &new)).collect(),
        new.chunks_exact(LEAST_BEATS).step_by(2).map(|tune| likeness(tune, &old)).collect(),
    ];
    ReturnsInput {
        strangeness_before: strangeness(&before.iter().rev().copied().collect::<Vec<_>>(), after),
        tune_likenesses: returns.map(|all| [all[0], mean(&all), all.iter().copied().fold(0.0, f32::max)]),
    }
}
