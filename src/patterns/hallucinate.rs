//! Hallucination: activating a part although some of its events are missing.
//!
//! One subpart's activation says where the whole part would lie. Its events are looked up there.

use super::activation::Activation;
use super::cover::OnsetSet;
use super::model::{Part, Subparts};
use super::occurrence::accent_sum;
use crate::Stroke;

/// An onset stands for an event within this share of the interval to the event's nearest
/// neighbour. About the widest that exact inference allows.
const TOLERANCE: f64 = 0.2;
/// Looking up one event takes about as long as comparing this many pairs of occurrences.
const COMPARISONS_PER_EVENT: f64 = 16.0;

pub(super) struct Hallucinator<'a> {
    pub strokes: &'a [Stroke],
    /// The model's window.
    pub window: usize,
    /// The share of a part's events that may be missing.
    pub threshold: f64,
}

/// The work of [`Hallucinator::complete`] for a part, in comparisons.
pub(super) fn comparisons(part: &Part, lower: &[Activation]) -> f64 {
    let anchors = part.subparts.map(|id| lower.iter().filter(|anchor| anchor.part == id).count());
    COMPARISONS_PER_EVENT * ((anchors[0] + anchors[1]) * part.events.len()) as f64
}

impl Hallucinator<'_> {
    /// The incomplete activations of a part, given all those of the layer below.
    pub fn complete(&self, part: &Part, below: &Subparts, lower: &[Activation]) -> Vec<Activation> {
        let length = (part.mu2 + part.mu1).max(1.0);
        // A subpart's id, with its start and its length as shares of the part.
        let mut anchors = vec![
            (part.subparts[0], 0.0, 1.0 / length),
            (part.subparts[1], part.mu2 / length, part.mu1 / length),
        ];
        if below.events(0).len() == 2 {
            // On layer 1 a missing middle takes both subparts with it, and leaves the outer pair.
            anchors.push((part.subparts[0], 0.0, 1.0));
        }
        let mut found = Vec::new();
        for (id, start, share) in anchors {
            for anchor in lower.iter().filter(|anchor| anchor.part == id) {
                let scale = anchor.scale / share;
                found.extend(self.look_up(part, anchor.layer + 1, anchor.time - start * scale, scale));
            }
        }
        // Both subparts may point to the same thing.
        found.sort_by_key(|(gaps, activation)| (activation.heard, *gaps));
        found.dedup_by_key(|(gaps, activation)| (activation.heard, *gaps));
        found.into_iter().map(|(_, activation)| activation).collect()
    }

    /// The activation of a part at a time and scale, with a bit for each event that is missing.
    fn look_up(&self, part: &Part, layer: usize, time_s: f64, scale_s: f64) -> Option<(u128, Activation)> {
        let events = &part.events;
        let (mut heard, mut gaps, mut ends_s) = (None::<OnsetSet>, 0u128, [time_s, time_s + scale_s]);
        let mut since_heard = 0;
        for (event, position) in events.iter().enumerate() {
            let neighbours =
                [event.checked_sub(1), Some(event + 1)].into_iter().filter_map(|other| events.get(other?));
            let nearest = neighbours.map(|other| (other - position).abs()).fold(1.0, f64::min);
            let (due_s, tolerance_s) = (time_s + position * scale_s, TOLERANCE * nearest * scale_s);
            since_heard += 1;
            let Some(index) = self.onset_near(due_s, tolerance_s) else {
                // Nothing is imagined before the piece or after it.
                let piece_s = self.strokes.first()?.time_s..self.strokes.last()?.time_s;
                gaps |= piece_s.contains(&due_s).then_some(1 << event)?;
                continue;
            };
            heard = Some(match heard {
                None => OnsetSet::single(index),
                // It may step over no more onsets than an exact activation.
                Some(set)
                    if index <= set.last() || index - set.last() > since_heard * (self.window - 1) + 1 =>
                {
                    return None;
                }
                Some(set) => set.joined(OnsetSet::single(index))?,
            });
            since_heard = 0;
            if event == 0 || event == events.len() - 1 {
                ends_s[usize::from(event > 0)] = self.strokes[index].time_s;
            }
        }
        let (heard, missing) = (heard?, gaps.count_ones() as usize);
        (missing > 0 && missing as f64 <= self.threshold * events.len() as f64 && heard.len() >= 2).then(
            || {
                let magnitude = accent_sum(heard, self.strokes) / events.len() as f32;
                let (time, scale) = (ends_s[0], ends_s[1] - ends_s[0]);
                (gaps, Activation { part: part.id, layer, time, scale, magnitude, missing, heard })
            },
        )
    }

    fn onset_near(&self, time_s: f64, tolerance_s: f64) -> Option<usize> {
        let next = self.strokes.partition_point(|stroke| stroke.time_s < time_s);
        let distance_s = |index: usize| (self.strokes[index].time_s - time_s).abs();
        (next.saturating_sub(1)..self.strokes.len().min(next + 1))
            .min_by(|&a, &b| distance_s(a).total_cmp(&distance_s(b)))
            .filter(|&index| distance_s(index) <= tolerance_s)
    }
}
