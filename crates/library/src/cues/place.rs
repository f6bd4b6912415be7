//! Where a rule falls in a track.

use super::sections::SectionStart;
use crate::BeatGrid;
use crate::template::{Length, Occurrence, Pad, Rule, RuleAnchor, Template, Unit};
use rhythmoscope::Role;
use rhythmoscope_formats::dj::Cue;

/// A loop's last beat may be cut by this much at the end of a file.
const OVERHANG_S: f64 = 0.05;

/// A rule that has no place in the track gives no cue.
pub(super) fn template_cues(
    template: &Template,
    starts: &[SectionStart],
    grid: &BeatGrid,
    duration_s: f64,
) -> Vec<Cue> {
    let cue = |(index, pad): (u8, &Pad)| {
        let (time_s, loop_s) = place(&pad.rule, starts, grid, duration_s)?;
        Some(Cue { time_s, loop_s, name: pad.name.clone(), color: pad.color, pad: Some(index) })
    };
    template.used_pads().filter_map(cue).collect()
}

/// The cue's time, and the length of its loop.
fn place(
    rule: &Rule,
    starts: &[SectionStart],
    grid: &BeatGrid,
    duration_s: f64,
) -> Option<(f64, Option<f64>)> {
    let [start_s, end_s] = stretch(rule, starts, grid)?;
    let moved = |time_s: f64, length: Length| match (length.count, length.unit) {
        (0, _) => Some(time_s),
        (beats, Unit::Beats) => grid.count_from(time_s, beats),
        (bars, Unit::Bars) => grid.count_from(time_s, bars * i32::from(grid.tempo_at(time_s)?.beats_per_bar)),
    };
    let time_s =
        moved(if rule.from_end { end_s } else { start_s }, rule.offset).filter(|&it| it < duration_s)?;
    let Some(length) = rule.looped else { return Some((time_s, None)) };
    let loop_end_s = moved(time_s, length).filter(|&it| it <= duration_s + OVERHANG_S)?;
    Some((time_s, Some(loop_end_s - time_s)))
}

/// The start and the end of what the rule names.
fn stretch(rule: &Rule, starts: &[SectionStart], grid: &BeatGrid) -> Option<[f64; 2]> {
    let (first, last) = (starts.first()?, starts.last()?);
    let role = match rule.anchor {
        RuleAnchor::Track => return Some([first.time_s, last.end_s]),
        RuleAnchor::Downbeat => {
            let bar_lines = grid.beats(last.end_s).into_iter().filter(|&(time_s, is_downbeat)| {
                is_downbeat && (first.time_s - OVERHANG_S..last.end_s - OVERHANG_S).contains(&time_s)
            });
            return pick(bar_lines.map(|(time_s, _)| [time_s.max(0.0); 2]), rule.occurrence);
        }
        RuleAnchor::Section(role) => role,
    };
    let has = |role: Role| starts.iter().any(|start| start.role == role);
    // The same button serves a song and a dance track, and every track has a start and an end.
    let role = match role {
        _ if has(role) => role,
        Role::Drop => Role::Chorus,
        Role::Chorus => Role::Drop,
        Role::Breakdown => Role::Bridge,
        Role::Bridge => Role::Breakdown,
        Role::Intro if !rule.from_end => {
            return pick([[first.time_s, first.end_s]].into_iter(), rule.occurrence);
        }
        Role::Outro if rule.from_end => {
            return pick([[last.time_s, last.end_s]].into_iter(), rule.occurrence);
        }
        _ => role,
    };
    let runs = starts.chunk_by(|a, b| a.role == b.role).filter(|run| run[0].role == role);
    pick(runs.map(|run| [run[0].time_s, run[run.len() - 1].end_s]), rule.occurrence)
}

fn pick(mut stretches: impl Iterator<Item = [f64; 2]>, occurrence: Occurrence) -> Option<[f64; 2]> {
    match occurrence {
        Occurrence::Last => stretches.last(),
        counted => stretches.nth(counted as usize),
    }
}
