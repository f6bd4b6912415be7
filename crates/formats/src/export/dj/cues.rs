//! Which cues a track gets: those of its sections or of a template, under the user's corrections, beside
//! those that it has.

use super::grid::Grid;
use super::{Cue, PADS, section_cues};
use crate::export::Track;

/// Cues within so many beats of each other mark the same place.
const SAME_PLACE_BEATS: f64 = 1.5;
/// Stands in for the length of a beat where there is none.
pub(super) const USUAL_BEAT_S: f64 = 0.5;
/// The user's own cue is meant exactly, so only one this near is the same.
const SAME_TIME_S: f64 = 0.005;
/// A deleted cue stays deleted though a new analysis or another downbeat moves it this far.
const SAME_SECTION_S: f64 = 2.5;

/// The grid and the cues that a track has in the user's library.
#[derive(Default)]
pub(super) struct Existing {
    pub grid: Grid,
    pub cues: Vec<ExistingCue>,
}

pub(super) struct ExistingCue {
    /// NaN if it cannot be read.
    pub time_s: f64,
    pub pad: Option<u8>,
}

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
}

impl Existing {
    fn is_free(&self, pad: u8) -> bool {
        self.cues.iter().all(|cue| cue.pad != Some(pad))
    }

    fn planned(&self, cue: Cue, rank: Rank, reach_s: f64) -> Planned {
        let has_twin = |hot| {
            (self.cues.iter()).any(|it| it.pad.is_some() == hot && (it.time_s - cue.time_s).abs() < reach_s)
        };
        Planned { has_hot_twin: has_twin(true), has_stored_twin: has_twin(false), cue, rank }
    }
}

/// How near a time another marks the same place.
pub(super) fn reach_s(grid: &Grid, time_s: f64) -> f64 {
    SAME_PLACE_BEATS * grid.beat_s_at(time_s).unwrap_or(USUAL_BEAT_S)
}

/// In order of time. Without a template, the free pads go to the most useful of the cues that `wants_pad`.
pub(super) fn plan(track: &Track, existing: &Existing, wants_pad: fn(&Planned) -> bool) -> Vec<Planned> {
    let own_grid = Grid::of(&track.tempo_map);
    let grid = if existing.grid.is_empty() { &own_grid } else { &existing.grid };
    let automatic = |cue: Cue, rank| {
        let reach_s = reach_s(grid, cue.time_s);
        existing.planned(cue, rank, reach_s)
    };
    let starts = section_cues::starts(track, &existing.grid);
    let ranked = section_cues::ranked(&starts, track).into_iter();
    let mut cues: Vec<Planned> = ranked.map(|(cue, rank)| automatic(cue, Rank::Section(rank))).collect();

    if let Some(template) = &track.template {
        for mut cue in template.cues(&starts, grid, track.duration_s) {
            cues.retain(|other| {
                other.rank == Rank::Template
                    || (other.cue.time_s - cue.time_s).abs() >= reach_s(grid, cue.time_s)
            });
            // On another pad it would mean something else.
            cue.pad.take_if(|pad| !existing.is_free(*pad));
            cues.push(automatic(cue, Rank::Template));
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
        let mut placed = existing.planned(cue.clone(), Rank::Placed, SAME_TIME_S);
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
    let free_pads: Vec<u8> = (0..PADS).filter(|&pad| existing.is_free(pad)).collect();
    let mut chosen: Vec<usize> = (0..cues.len()).filter(|&index| wants_pad(&cues[index])).collect();
    chosen.sort_by_key(|&index| cues[index].rank);
    chosen.truncate(free_pads.len());
    chosen.sort_unstable();
    chosen.into_iter().zip(free_pads).for_each(|(index, pad)| cues[index].cue.pad = Some(pad));
}

/// The pad that the user chose; or if their program has a cue on it, an empty one or the least useful cue's.
fn pad_for(chosen: u8, cues: &[Planned], track: &Track, existing: &Existing) -> Option<u8> {
    if existing.is_free(chosen) {
        return Some(chosen);
    }
    let holder = |pad: u8| cues.iter().find(|it| it.cue.pad == Some(pad)).map(|it| it.rank);
    let is_chosen = |pad: u8| track.corrections.placed.iter().any(|cue| cue.pad == Some(pad));
    (0..PADS)
        .rev()
        .filter(|&pad| existing.is_free(pad) && !is_chosen(pad) && holder(pad) != Some(Rank::Placed))
        .max_by_key(|&pad| holder(pad).unwrap_or(Rank::Section(usize::MAX)))
}

/// A section's cue that must leave its pad takes an empty one.
fn clear_pad(cues: &mut [Planned], pad: Option<u8>, existing: &Existing) {
    let empty = (0..PADS).find(|&pad| existing.is_free(pad) && cues.iter().all(|it| it.cue.pad != Some(pad)));
    if let Some(holder) = cues.iter_mut().find(|it| pad.is_some() && it.cue.pad == pad) {
        holder.cue.pad = empty.filter(|_| holder.rank != Rank::Template);
    }
}
