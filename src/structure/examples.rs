//! The networks' inputs for a recorded piece, for training. See [`crate::lab::section_inputs`].

use super::boundaries::{Activations, LookAhead, Query, Scheduler, for_each_candidate};
use super::features::{LagMatrix, Moment, Region, replay};
use super::labels::{
    BarLine, COMPARED_BEATS, SHORTEST_TRACK_S, SectionSound, TrackForm, context, describe, drafts,
    for_each_join, likeness, live_contrast, senders,
};
use crate::event::{Beat, ChangeKind};
use crate::network::{Networks, values};
use crate::settings::Settings;

/// The engine knows of a new track this long after it began.
const JOIN_DELAY_S: f64 = 8.0;
/// The activation from which a frame is likely to be made a boundary.
const LIKELY: f32 = 0.1;

pub(crate) type ExampleSink<'a> = &'a mut dyn FnMut(&'static str, &[f64], &[f32]);

/// Those of the live networks. `joins_s` are the true starts of all tracks but the first.
pub(crate) fn live_examples<'a>(
    moments: impl Iterator<Item = &'a Moment>,
    beats: &[Beat],
    joins_s: &[f64],
    networks: &Networks,
    take: ExampleSink,
) {
    let (mut scheduler, mut activations) = (Scheduler::new(), Activations::new(networks));
    let (mut start_s, mut beat) = (None, None);
    for observed in replay(moments, beats, |beat| beat.detected_at) {
        let now_s = observed.now_s;
        if let Some((ChangeKind::Start, time_s)) = scheduler.push(&observed) {
            start_s = start_s.or(Some(time_s));
        }
        beat = observed.beat.or(beat);
        while scheduler.prepare(now_s) {}
        let Some(query) = scheduler.query() else { continue };
        let time_s = query.matrix.time_s(query.index);
        take(query.look_ahead.network(), &[time_s], query.later.map_or(values(query.attack), values));
        activations.push(&query);
        if query.look_ahead == LookAhead::Attack {
            let line = beat.and_then(|beat| BarLine::after(&beat, now_s));
            let joined_s = joins_s.iter().rfind(|&&join_s| join_s + JOIN_DELAY_S < now_s).copied();
            let input = context(&query, &activations, line, joined_s.or(start_s).unwrap_or(0.0));
            let [line_s, bar_s] = line.map_or([f64::NAN; 2], |line| [line.time_s, line.bar_s]);
            take("outlook", &[time_s, line_s, bar_s], values(&input));
            live_join_examples(&query, &activations, joins_s, take);
        }
    }
}

/// For each likely boundary, at the ages at which its section is described.
fn live_join_examples(query: &Query, activations: &Activations, joins_s: &[f64], take: ExampleSink) {
    let matrix = query.matrix;
    let is_likely = |age: &usize| {
        activations.ago(*age) > LIKELY
            && (age - 4..age + 4).all(|it| activations.ago(it) <= activations.ago(*age))
    };
    for age in [16, 32, 48, 64].into_iter().filter(is_likely) {
        let (first, time_s) = (query.index - age, matrix.time_s(query.index - age));
        let mut starts_s = joins_s.iter().rev().chain(&[0.0]);
        let start_s = starts_s.find(|&&start_s| start_s + JOIN_DELAY_S < time_s).copied().unwrap_or(0.0);
        if time_s > start_s + SHORTEST_TRACK_S
            && let Some(input) = live_contrast(matrix, matrix.index_at(start_s), first..query.index)
        {
            take("joins_live", &[time_s], values(&input));
        }
    }
}

/// Those of the networks with hindsight. Sections begin where `networks` find them.
pub(crate) fn hindsight_examples(
    regions: &[Region],
    joins_s: &[f64],
    networks: &Networks,
    take: ExampleSink,
) {
    let mut matrix = LagMatrix::new();
    for region in regions {
        for_each_candidate(region, &mut matrix, |index, input| {
            take("boundary_hindsight", &[region.frames[index].start.time_s], values(input));
        });
    }
    let drafts = drafts(regions, &[], networks, &Settings::default());
    for_each_join(&drafts, |index, input| take("joins", &[drafts[index].start_s], values(input)));
    let track_at = |time_s: f64| joins_s.partition_point(|&join_s| join_s < time_s);
    let middle_s = |start_s: f64, end_s: f64| (start_s + end_s) / 2.0;
    let same_track = drafts
        .chunk_by(|a, b| track_at(middle_s(a.start_s, a.end_s)) == track_at(middle_s(b.start_s, b.end_s)));
    for track in same_track.map(TrackForm::new) {
        for (index, later) in track.sections.iter().enumerate() {
            take("roles", &[later.start_s, later.end_s, index as f64], values(&describe(&track, index)));
            for (other, earlier) in track.sections.iter().enumerate() {
                take("senders", &[], &senders(&track, index).map(|weights| weights[other]));
                // Whole, and as far as it is heard live.
                for heard in
                    [usize::MAX, [8, 16, COMPARED_BEATS][index % 3]].into_iter().filter(|_| other < index)
                {
                    let tunes = &later.tunes[..later.tunes.len().min(heard)];
                    let input = SectionSound::of(later.frames.iter().take(heard), 0).compare(
                        &SectionSound::of(earlier.frames.iter(), 0),
                        likeness(tunes, &earlier.tunes),
                        tunes.len().min(earlier.tunes.len()),
                    );
                    let is_whole = f64::from(heard == usize::MAX);
                    take(
                        "letters",
                        &[later.start_s, later.end_s, earlier.start_s, earlier.end_s, is_whole],
                        values(&input),
                    );
                }
            }
        }
    }
}
