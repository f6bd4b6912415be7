//! Cuts a record into regions of music between silences.

use super::beat_sync::{BeatSync, SyncEvent};
use super::lead_in::music_start_s;
use super::record::{Moment, replay};
use super::region::Region;
use crate::event::{Beat, ChangeKind};

/// The regions of a record that lasts `duration_s`, with frames on the given beats.
pub(crate) fn regions<'a>(
    moments: impl Iterator<Item = &'a Moment> + Clone,
    beats: &[Beat],
    duration_s: f64,
) -> Vec<Region> {
    let noise: Vec<f32> = moments.clone().map(|moment| moment.noise).collect();
    let (mut sync, mut regions) = (BeatSync::new(0.0), Vec::<Region>::new());
    for observed in replay(moments, beats, |beat| beat.time) {
        match (sync.push(&observed), regions.last_mut()) {
            (Some(SyncEvent::Edge((ChangeKind::Start, start_s))), _) => {
                regions.push(Region { start_s, end_s: duration_s, frames: Vec::new() });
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
    let trimmed = |mut region: Region| {
        region.start_s = music_start_s(&region, &noise, beats)?;
        region.frames.retain(|frame| !frame.is_before(region.start_s));
        Some(region)
    };
    regions.into_iter().filter_map(trimmed).collect()
}
