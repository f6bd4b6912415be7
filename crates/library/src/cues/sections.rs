//! A cue for each section: where, by what name, and how useful it is.

use crate::{BeatGrid, Track};
use rhythmoscope::Role;
use rhythmoscope_formats::dj::Cue;

/// Cues within so many beats of each other mark the same place.
const SAME_PLACE_BEATS: f64 = 1.5;
/// Stands in for the length of a beat where there is none.
const USUAL_BEAT_S: f64 = 0.5;
/// A cue goes to the user's bar line when that is within so many beats, and else to the nearest
/// beat: an automatic grid often has the beats right and the bars wrong.
const PULL_OF_BAR_LINE_BEATS: f64 = 0.75;

/// What a section is to someone who mixes the track.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Intro,
    /// The arrival of a drop or a chorus.
    Peak,
    /// The start of a breakdown or a bridge.
    Lull,
    Outro,
    Other,
}

impl Purpose {
    /// Only the first of a run of like sections is a place to jump to.
    fn of(role: Role, before: Option<Role>) -> Self {
        match role {
            _ if before == Some(role) => Self::Other,
            Role::Intro => Self::Intro,
            Role::Drop | Role::Chorus => Self::Peak,
            Role::Breakdown | Role::Bridge => Self::Lull,
            Role::Outro => Self::Outro,
            _ => Self::Other,
        }
    }
}

/// A section that sounds, on the grid.
pub(super) struct SectionStart {
    pub time_s: f64,
    pub end_s: f64,
    pub role: Role,
    name: String,
    purpose: Purpose,
    /// The change of energy from the section before.
    contrast: f32,
}

/// How near a time another marks the same place.
pub(super) fn reach_s(grid: &BeatGrid, time_s: f64) -> f64 {
    SAME_PLACE_BEATS * grid.beat_s_at(time_s).unwrap_or(USUAL_BEAT_S)
}

/// In order of time. `users_grid` is the one that the track has in their program, if any.
pub(super) fn starts(track: &Track, users_grid: &BeatGrid) -> Vec<SectionStart> {
    let own_grid = BeatGrid::of(&track.tempo_map);
    let grid = if users_grid.is_empty() { &own_grid } else { users_grid };
    let first_downbeat_s = own_grid.tempi().next().map(|tempo| tempo.time_s);
    let placed_s = track.placed_boundaries_s();
    // Snapping may neither move a boundary that the user has placed, nor take another onto it or past it.
    let settled = |exact_s: f64, snapped_s: f64| {
        let reach_s = reach_s(grid, snapped_s);
        let swept_s = exact_s.min(snapped_s - reach_s)..=exact_s.max(snapped_s + reach_s);
        if placed_s.iter().any(|time_s| swept_s.contains(time_s)) { exact_s } else { snapped_s }
    };
    let mut starts: Vec<SectionStart> = Vec::new();
    let (mut energy_before, mut role_before) = (0.0, None);
    for section in &track.sections {
        let (role, purpose) = (section.role, Purpose::of(section.role, role_before.replace(section.role)));
        let contrast = (section.energy - std::mem::replace(&mut energy_before, section.energy)).abs();
        let downbeat_s = match first_downbeat_s {
            Some(time_s) if starts.is_empty() && time_s < (section.start + section.end) / 2.0 => Some(time_s),
            _ => own_grid.nearest_downbeat(section.start),
        };
        let time_s = settled(section.start, on_grid(users_grid, downbeat_s, section.start));
        if role == Role::Silence || time_s >= track.duration_s {
            continue;
        }
        let end_s =
            settled(section.end, on_grid(users_grid, own_grid.nearest_downbeat(section.end), section.end));
        // Of two sections that snap to one place, the earlier is too short to cue.
        starts.pop_if(|earlier| {
            (earlier.time_s - time_s).abs() < reach_s(grid, time_s) && !placed_s.contains(&earlier.time_s)
        });
        starts.push(SectionStart {
            time_s,
            end_s,
            role,
            name: role.section_name(section.label),
            purpose,
            contrast,
        });
    }
    starts
}

/// Each cue with its place in the order of usefulness.
pub(super) fn ranked(starts: &[SectionStart], track: &Track) -> Vec<(Cue, usize)> {
    let cue = |start: &SectionStart| Cue {
        time_s: start.time_s,
        loop_s: None,
        name: start.name.clone(),
        color: role_color(start.role),
        pad: None,
    };
    let mut cues: Vec<_> = starts.iter().map(|start| (cue(start), 0)).collect();
    let order = by_usefulness(starts, track.tempo_map.first().map_or(0.0, |tempo| tempo.time_s));
    order.into_iter().enumerate().for_each(|(rank, index)| cues[index].1 = rank);
    cues
}

/// The first downbeat, then the strongest drop, breakdown and outro, so that no kind crowds out
/// another; then the other drops, breakdowns and sections.
fn by_usefulness(cues: &[SectionStart], first_downbeat_s: f64) -> Vec<usize> {
    let distance_s = |index: &usize| (cues[*index].time_s - first_downbeat_s).abs();
    let first = (0..cues.len()).min_by(|a, b| distance_s(a).total_cmp(&distance_s(b)));
    let mut order: Vec<usize> = (0..cues.len()).collect();
    order.sort_by(|&a, &b| cues[b].contrast.total_cmp(&cues[a].contrast));
    let strongest = [Purpose::Peak, Purpose::Lull]
        .map(|purpose| order.iter().copied().find(|&it| cues[it].purpose == purpose));
    order.sort_by_key(|&index| match cues[index].purpose {
        _ if first == Some(index) => 0,
        Purpose::Peak if strongest.contains(&Some(index)) => 1,
        Purpose::Lull if strongest.contains(&Some(index)) => 2,
        Purpose::Outro => 3,
        Purpose::Peak => 4,
        Purpose::Lull => 5,
        Purpose::Intro => 6,
        Purpose::Other => 7,
    });
    order
}

/// Where on the user's grid a section begins, given the downbeat that we found for it, if any.
fn on_grid(grid: &BeatGrid, downbeat_s: Option<f64>, start_s: f64) -> f64 {
    let time_s = downbeat_s.unwrap_or(start_s);
    let pull_s = PULL_OF_BAR_LINE_BEATS * grid.beat_s_at(time_s).unwrap_or(USUAL_BEAT_S);
    let bar_line_s =
        grid.nearest_downbeat(time_s).filter(|it| downbeat_s.is_none() || (it - time_s).abs() < pull_s);
    bar_line_s.or(grid.nearest_beat(time_s)).unwrap_or(time_s)
}

/// Colours that the pads of players and controllers can tell apart.
pub fn role_color(role: Role) -> [u8; 3] {
    match role {
        Role::Intro => [40, 226, 20],
        Role::Drop | Role::Chorus => [230, 40, 40],
        Role::Breakdown | Role::Bridge => [48, 90, 255],
        Role::Outro => [180, 50, 255],
        Role::Build => [224, 196, 20],
        _ => [224, 100, 27],
    }
}
