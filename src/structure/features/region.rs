//! A record as regions of music between silences.

use super::beat_sync::{BeatFrame, BeatSync, SyncEvent};
use super::framing::{FrameStart, Salience};
use super::lead_in::{EARLY_S, music_start_s};
use super::record::{Moment, replay};
use crate::event::{Beat, ChangeKind};

/// The music from a start to a silence.
pub(crate) struct Region {
    pub start_s: f64,
    pub end_s: f64,
    pub frames: Vec<BeatFrame>,
}

impl Region {
    /// The regions of a record that lasts `duration_s`, with frames on the given beats.
    pub fn all<'a>(
        moments: impl Iterator<Item = &'a Moment> + Clone,
        beats: &[Beat],
        duration_s: f64,
    ) -> Vec<Self> {
        let noise: Vec<f32> = moments.clone().map(|moment| moment.noise).collect();
        let (mut sync, mut regions) = (BeatSync::new(0.0), Vec::<Self>::new());
        for observed in replay(moments, beats, |beat| beat.time) {
            match (sync.push(&observed), regions.last_mut()) {
                (Some(SyncEvent::Edge((ChangeKind::Start, start_s))), _) => {
                    regions.push(Self { start_s, end_s: duration_s, frames: Vec::new() });
                }
                (Some(SyncEvent::Edge((_, end_s))), Some(region)) => {
                    region.end_s = end_s;
                    region.frames.retain(|frame| frame.start.time_s < end_s);
                }
                (Some(SyncEvent::Opened), _) => sync.measure(),
                (Some(SyncEvent::Closed), Some(region)) => {
                    sync.measure();
                    region.frames.push(*sync.frame());
                }
                _ => {}
            }
        }
        let trimmed = |mut region: Self| {
            region.start_s = music_start_s(&region, &noise, beats)?;
            region.frames.retain(|frame| !frame.is_before(region.start_s));
            Some(region)
        };
        regions.into_iter().filter_map(trimmed).collect()
    }

    /// The silence detector places the start within 20 ms, and a downbeat there places it exactly.
    pub fn exact_start_s(&self) -> f64 {
        let is_there = |start: &FrameStart| {
            start.salience == Salience::Downbeat && start.time_s < self.start_s + EARLY_S
        };
        let start = self.frames.first().map(|frame| frame.start).filter(is_there);
        start.map_or(self.start_s, |start| start.time_s)
    }

    /// Those of the ascending times that fall within it.
    pub fn inside<'a>(&self, times_s: &'a [f64]) -> &'a [f64] {
        let [first, end] =
            [self.start_s, self.end_s].map(|edge_s| times_s.partition_point(|&time_s| time_s < edge_s));
        &times_s[first..end]
    }

    /// The frames that begin from about one time until about another.
    pub fn between(&self, from_s: f64, to_s: f64) -> &[BeatFrame] {
        let [first, end] =
            [from_s, to_s].map(|time_s| self.frames.partition_point(|frame| frame.is_before(time_s)));
        &self.frames[first..end]
    }
}
