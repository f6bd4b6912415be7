//! The events that a track gives when it is played from start to end.

use super::track::KnownTrack;
use crate::event::{Beat, Change, ChangeKind, Event, PassedCue, Phrase, Role, SectionUpdate};
use crate::recognition::TrackId;
use crate::report::Section;

const WARNING_BARS: f64 = 2.0;
/// Stands in for the length of a bar where there is no beat.
const USUAL_BAR_S: f64 = 2.0;

/// In order of `time`, which is the track's own. So is a warning's `detected_at`, at which it is due.
pub(super) fn script(id: TrackId, track: &KnownTrack) -> Vec<Event> {
    // Silences are left to the engine: where one track has one, another may be playing.
    let sounding = track.sections.iter().enumerate().filter(|(_, section)| section.role != Role::Silence);
    let mut events: Vec<Event> = beats(track).chain(phrases(track)).collect();
    for (index, section) in sounding {
        let time = track.on_beat_s(section.start);
        if let Some(kind) = kind_of_change(track, index) {
            let change = Change { time, detected_at: time, kind, strength: 1.0, known: true };
            if kind == ChangeKind::Drop {
                let detected_at = time - WARNING_BARS * bar_before_s(track, time);
                events.push(Event::Warning(Change { detected_at, ..change }));
            }
            events.extend([Event::Alert(change), Event::Boundary(change)]);
        }
        let &Section { label, energy, role, track, .. } = section;
        let update = SectionUpdate { time, detected_at: time, label, energy, role, track, known: true };
        events.push(Event::Section(update));
    }
    events.extend(track.cues.iter().enumerate().map(|(index, cue)| {
        Event::Cue(PassedCue { time: cue.time_s, detected_at: cue.time_s, track: id.0, index })
    }));
    events.sort_by(|a, b| a.time().total_cmp(&b.time()));
    events
}

fn beats(track: &KnownTrack) -> impl Iterator<Item = Event> {
    let certain = |beat: &Beat| Beat { detected_at: beat.time, confidence: 1.0, known: true, ..*beat };
    track.beats.iter().map(certain).map(Event::Beat)
}

/// A phrase is a section, and has the bars whose middle lies in it.
fn phrases(track: &KnownTrack) -> Vec<Event> {
    let section_of = |downbeat: &Beat| {
        let middle_s = downbeat.time + downbeat.bar_s() / 2.0;
        track.sections.partition_point(|section| section.start <= middle_s)
    };
    let downbeats: Vec<&Beat> = track.beats.iter().filter(|beat| beat.bar_position == 1).collect();
    let mut phrases = Vec::new();
    for bars in downbeats.chunk_by(|a, b| section_of(a) == section_of(b)) {
        let count = |bars: usize| u16::try_from(bars).unwrap_or(u16::MAX);
        phrases.extend(bars.iter().enumerate().map(|(index, &&Beat { time, .. })| {
            let (bar, bars_left) = (count(index + 1), count(bars.len() - index));
            Event::Phrase(Phrase { time, detected_at: time, bar, bars_left, confidence: 1.0, known: true })
        }));
    }
    phrases
}

/// `None` where the music merely begins, which the engine tells.
fn kind_of_change(track: &KnownTrack, index: usize) -> Option<ChangeKind> {
    if track.is_drop(index) {
        return Some(ChangeKind::Drop);
    }
    let before = track.sections[..index].last()?;
    let is_breakdown = track.sections[index].kind == ChangeKind::Breakdown;
    (before.role != Role::Silence).then_some(if is_breakdown {
        ChangeKind::Breakdown
    } else {
        ChangeKind::Change
    })
}

fn bar_before_s(track: &KnownTrack, time_s: f64) -> f64 {
    let earlier = &track.beats[..track.beats.partition_point(|beat| beat.time < time_s)];
    earlier.last().map_or(USUAL_BAR_S, Beat::bar_s)
}
