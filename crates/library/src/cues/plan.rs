//! Which cues a track gets: those of its sections or of a template, under the user's corrections, beside
//! those that it has.

use super::place::template_cues;
use super::sections::{self, reach_s};
use crate::{BeatGrid, Track};
use rhythmoscope_formats::dj::{Cue, Existing, NewCue, PADS};

/// The user's own cue is meant exactly, so only one this near is the same.
const SAME_TIME_S: f64 = 0.005;
/// A deleted cue stays deleted though a new analysis or another downbeat moves it this far.
const SAME_SECTION_S: f64 = 2.5;

/// The more useful comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Placed,
    Template,
    Section(usize),
}

/// A cue to add.
pub(super) struct Planned {
    pub cue: Cue,
    pub rank: Rank,
    /// Whether the user has a cue on a pad here.
    pub has_hot_twin: bool,
    /// Whether the user has a cue without a pad here.
    pub has_stored_twin: bool,
    /// The length of a beat there, on the grid that the track will have.
    beat_s: Option<f64>,
}

impl Planned {
    pub fn written(&self, is_stored: bool) -> NewCue {
        let loop_beats = self.cue.loop_s.zip(self.beat_s).map(|(loop_s, beat_s)| loop_s / beat_s);
        NewCue { cue: self.cue.clone(), is_stored, loop_beats }
    }
}

impl Track {
    /// Its cues in order of time, as a program that has none for it gets them.
    pub fn cues(&self) -> Vec<Cue> {
        plan(self, &Existing::default(), |_| true).into_iter().map(|planned| planned.cue).collect()
    }

    /// Those of them that the user has named: one by one, or by a template.
    pub(crate) fn named_cues(&self) -> Vec<Cue> {
        let planned = plan(self, &Existing::default(), |_| true).into_iter();
        planned.filter(|it| it.rank <= Rank::Template).map(|planned| planned.cue).collect()
    }
}

fn is_free(existing: &Existing, pad: u8) -> bool {
    existing.cues.iter().all(|cue| cue.pad != Some(pad))
}

/// In order of time. Without a template, the free pads go to the most useful of the cues that `wants_pad`.
pub(super) fn plan(track: &Track, existing: &Existing, wants_pad: fn(&Planned) -> bool) -> Vec<Planned> {
    let (own_grid, users_grid) = (BeatGrid::of(&track.tempo_map), BeatGrid::new(&existing.grid));
    let grid = if users_grid.is_empty() { &own_grid } else { &users_grid };
    let planned = |cue: Cue, rank| {
        let reach_s = if rank == Rank::Placed { SAME_TIME_S } else { reach_s(grid, cue.time_s) };
        let twins = existing.cues.iter().filter(|other| (other.time_s - cue.time_s).abs() < reach_s);
        let has_hot_twin = twins.clone().any(|twin| twin.pad.is_some());
        let has_stored_twin = twins.clone().any(|twin| twin.pad.is_none());
        Planned { rank, has_hot_twin, has_stored_twin, beat_s: grid.beat_s_at(cue.time_s), cue }
    };
    let starts = sections::starts(track, &users_grid);
    let ranked = sections::ranked(&starts, track).into_iter();
    let mut cues: Vec<Planned> = ranked.map(|(cue, rank)| planned(cue, Rank::Section(rank))).collect();

    if let Some(template) = &track.template {
        for mut cue in template_cues(template, &starts, grid, track.duration_s) {
            cues.retain(|other| {
                other.rank == Rank::Template
                    || (other.cue.time_s - cue.time_s).abs() >= reach_s(grid, cue.time_s)
            });
            // On another pad it would mean something else.
            cue.pad.take_if(|pad| !is_free(existing, *pad));
            cues.push(planned(cue, Rank::Template));
        }
    } else {
        assign_pads(&mut cues, existing, wants_pad);
    }

    for gone in &track.corrections.removed {
        let distance = |it: &Planned| (it.cue.name != gone.name, (it.cue.time_s - gone.time_s).abs());
        let near =
            cues.iter().map(distance).enumerate().filter(|(_, (_, distance_s))| *distance_s < SAME_SECTION_S);
        if let Some((index, _)) = near.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) {
            cues.remove(index);
        }
    }
    for cue in &track.corrections.placed {
        let mut placed = planned(cue.clone(), Rank::Placed);
        placed.cue.pad =
            cue.pad.filter(|_| !placed.has_hot_twin).and_then(|pad| pad_for(pad, &cues, track, existing));
        clear_pad(&mut cues, placed.cue.pad, existing);
        cues.push(placed);
    }
    cues.sort_by(|a, b| a.cue.time_s.total_cmp(&b.cue.time_s));
    cues
}

/// The pads lie in order of time.
fn assign_pads(cues: &mut [Planned], existing: &Existing, wants_pad: fn(&Planned) -> bool) {
    let free_pads: Vec<u8> = (0..PADS).filter(|&pad| is_free(existing, pad)).collect();
    let mut chosen: Vec<usize> = (0..cues.len()).filter(|&index| wants_pad(&cues[index])).collect();
    chosen.sort_by_key(|&index| cues[index].rank);
    chosen.truncate(free_pads.len());
    chosen.sort_unstable();
    chosen.into_iter().zip(free_pads).for_each(|(index, pad)| cues[index].cue.pad = Some(pad));
}

/// The pad that the user chose; or if their program has a cue on it, an empty one or the least useful cue's.
fn pad_for(chosen: u8, cues: &[Planned], track: &Track, existing: &Existing) -> Option<u8> {
    if is_free(existing, chosen) {
        return Some(chosen);
    }
    let holder = |pad: u8| cues.iter().find(|it| it.cue.pad == Some(pad)).map(|it| it.rank);
    let is_chosen = |pad: u8| track.corrections.placed.iter().any(|cue| cue.pad == Some(pad));
    (0..PADS)
        .rev()
        .filter(|&pad| is_free(existing, pad) && !is_chosen(pad) && holder(pad) != Some(Rank::Placed))
        .max_by_key(|&pad| holder(pad).unwrap_or(Rank::Section(usize::MAX)))
}

/// A section's cue that must leave its pad takes an empty one.
fn clear_pad(cues: &mut [Planned], pad: Option<u8>, existing: &Existing) {
    let empty =
        (0..PADS).find(|&pad| is_free(existing, pad) && cues.iter().all(|it| it.cue.pad != Some(pad)));
    if let Some(holder) = cues.iter_mut().find(|it| pad.is_some() && it.cue.pad == pad) {
        holder.cue.pad = empty.filter(|_| holder.rank != Rank::Template);
    }
}
