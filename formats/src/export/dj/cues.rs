//! Which cues a track gets: where, by what name, and which of them on the eight pads.

use super::grid::Grid;
use crate::export::Track;
use rhythmoscope::Role;

const PADS: u8 = 8;
/// A cue goes to the user's bar line when that is within so many beats, and else to the nearest
/// beat: an automatic grid often has the beats right and the bars wrong.
const PULL_OF_BAR_LINE_BEATS: f64 = 0.75;
/// Cues within so many beats of each other mark the same place.
const SAME_PLACE_BEATS: f64 = 1.5;
/// Stands in for the length of a beat where there is none.
const USUAL_BEAT_S: f64 = 0.5;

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

/// A cue to add.
pub(super) struct Cue {
    pub time_s: f64,
    pub name: String,
    pub color: [u8; 3],
    /// Its pad, if it gets one.
    pub pad: Option<u8>,
    /// Whether the user has a cue on a pad here.
    pub has_hot_twin: bool,
    /// Whether the user has a cue without a pad here.
    pub has_stored_twin: bool,
    purpose: Purpose,
    /// The change of energy from the section before.
    contrast: f32,
}

/// A cue for each section that sounds, in order of time.
pub(super) fn plan(track: &Track, existing: &Existing) -> Vec<Cue> {
    let own_grid = Grid::of(&track.tempo_map);
    let first_downbeat_s = own_grid.tempi().next().map(|tempo| tempo.time_s);
    let mut cues: Vec<Cue> = Vec::new();
    let (mut energy_before, mut role_before) = (0.0, None);
    for (section, region) in track.sections.iter().zip(track.regions()) {
        let (role, purpose) = (section.role, Purpose::of(section.role, role_before.replace(section.role)));
        let contrast = (section.energy - std::mem::replace(&mut energy_before, section.energy)).abs();
        let downbeat_s = match first_downbeat_s {
            Some(time_s) if cues.is_empty() && time_s < (section.start + section.end) / 2.0 => Some(time_s),
            _ => own_grid.nearest_downbeat(section.start),
        };
        let time_s = on_grid(&existing.grid, downbeat_s, section.start);
        if role == Role::Silence || time_s >= track.duration_s {
            continue;
        }
        let beat_s = existing.grid.beat_s_at(time_s).or(own_grid.beat_s_at(time_s)).unwrap_or(USUAL_BEAT_S);
        let is_here = |other_s: f64| (other_s - time_s).abs() < SAME_PLACE_BEATS * beat_s;
        let has_twin = |hot| existing.cues.iter().any(|cue| cue.pad.is_some() == hot && is_here(cue.time_s));
        // Of two sections that snap to one place, the earlier is too short to cue.
        cues.pop_if(|earlier| is_here(earlier.time_s));
        cues.push(Cue {
            time_s,
            name: region.name,
            color: color(role),
            pad: None,
            has_hot_twin: has_twin(true),
            has_stored_twin: has_twin(false),
            purpose,
            contrast,
        });
    }
    cues
}

/// Gives the free pads, in order of time, to the most useful of the cues that `wants_pad`.
pub(super) fn assign_pads(cues: &mut [Cue], track: &Track, existing: &Existing, wants_pad: fn(&Cue) -> bool) {
    let is_free = |pad: &u8| existing.cues.iter().all(|cue| cue.pad != Some(*pad));
    let free_pads: Vec<u8> = (0..PADS).filter(is_free).collect();
    let mut chosen = by_usefulness(cues, track.tempo_map.first().map_or(0.0, |tempo| tempo.time_s));
    chosen.retain(|&index| wants_pad(&cues[index]));
    chosen.truncate(free_pads.len());
    chosen.sort_unstable();
    chosen.into_iter().zip(free_pads).for_each(|(index, pad)| cues[index].pad = Some(pad));
}

/// The first downbeat, then the strongest drop, breakdown and outro, so that no kind crowds out
/// another; then the other drops, breakdowns and sections.
fn by_usefulness(cues: &[Cue], first_downbeat_s: f64) -> Vec<usize> {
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
fn on_grid(grid: &Grid, downbeat_s: Option<f64>, start_s: f64) -> f64 {
    let time_s = downbeat_s.unwrap_or(start_s);
    let pull_s = PULL_OF_BAR_LINE_BEATS * grid.beat_s_at(time_s).unwrap_or(USUAL_BEAT_S);
    let bar_line_s =
        grid.nearest_downbeat(time_s).filter(|it| downbeat_s.is_none() || (it - time_s).abs() < pull_s);
    bar_line_s.or(grid.nearest_beat(time_s)).unwrap_or(time_s)
}

/// Colours that the pads of players and controllers can tell apart.
fn color(role: Role) -> [u8; 3] {
    match role {
        Role::Intro => [40, 226, 20],
        Role::Drop | Role::Chorus => [230, 40, 40],
        Role::Breakdown | Role::Bridge => [48, 90, 255],
        Role::Outro => [180, 50, 255],
        Role::Build => [224, 196, 20],
        _ => [224, 100, 27],
    }
}
