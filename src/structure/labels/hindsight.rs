//! The form of a whole piece: its tracks, and in each the roles, letters and energies.

use super::joins::tracks;
use super::letters::letters;
use super::roles::{functions, role, shared};
use super::track::{SectionDraft, TrackForm, TrackSection};
use crate::dsp::mean;
use crate::event::{ChangeKind, Label, Role};
use crate::network::Networks;
use crate::report::Section;
use crate::settings::{Method, Settings};
use crate::structure::boundaries::{ENDING_S, LevelChange, hindsight_boundaries_s, margin_beats};
use crate::structure::features::{BeatFrame, LagMatrix, Region, SHORTEST_SILENCE_S, energy};

/// Energy is relative to the track's loudest two bars.
const REFERENCE_BEATS: usize = 8;

/// The regions, cut at their boundaries.
pub(crate) fn drafts<'a>(
    regions: &'a [Region],
    rhythm_boundaries_s: &[f64],
    networks: &Networks,
    settings: &Settings,
) -> Vec<SectionDraft<'a>> {
    let (mut matrix, mut network) = (LagMatrix::new(), networks.get("boundary_hindsight"));
    let mut drafts = Vec::new();
    for region in regions {
        let mut edges_s = match settings.method {
            Method::Rhythm => region.inside(rhythm_boundaries_s).to_vec(),
            Method::Fused => hindsight_boundaries_s(region, &mut matrix, &mut network, settings),
        };
        edges_s.retain(|&time_s| time_s > region.start_s + ENDING_S && time_s < region.end_s - ENDING_S);
        let is_at_the_top = drafts.is_empty() && region.start_s < SHORTEST_SILENCE_S;
        edges_s.insert(0, if is_at_the_top { 0.0 } else { region.exact_start_s() });
        edges_s.push(region.end_s);
        let draft = |&[start_s, end_s]: &[f64; 2]| SectionDraft {
            start_s,
            end_s,
            frames: region.between(start_s, end_s),
        };
        drafts.extend(edges_s.array_windows().map(draft));
    }
    drafts
}

/// Sections that cover a piece from 0 to `duration_s`, or none if it has no music.
pub(crate) fn label(
    drafts: &[SectionDraft],
    duration_s: f64,
    networks: &Networks,
    settings: &Settings,
) -> Vec<Section> {
    let (mut role_network, mut letter_network) = (networks.get("roles"), networks.get("letters"));
    let (mut sections, margin) = (Vec::<Section>::new(), margin_beats(settings.method));
    let mut last_frames: &[BeatFrame] = &[];
    for (number, drafts) in (1..).zip(tracks(drafts, &mut networks.get("joins"))) {
        let track = TrackForm::new(drafts);
        let (functions, is_dance) = functions(&track, &mut role_network);
        let labels = letters(&track, &functions, margin, &mut letter_network);
        let reference = track.sections.iter().map(loudest).fold(0.0, f32::max);
        for (index, part) in track.sections.iter().enumerate() {
            let (label, role) = (labels[index], role(shared(&functions, &labels, index), is_dance));
            let before = std::mem::replace(&mut last_frames, part.frames).iter().rev().skip(margin);
            let kind = match sections.last().filter(|last| last.end == part.start_s) {
                None => ChangeKind::Start,
                Some(last) if role.is_peak() && !last.role.is_peak() => ChangeKind::Drop,
                Some(_) => LevelChange::between(before, part.frames.iter().skip(margin)).kind(),
            };
            let energy = energy(mean(part.frames.iter().map(|frame| frame.intensity.drive)), reference);
            sections.push(Section {
                start: part.start_s,
                end: part.end_s,
                label,
                energy,
                kind,
                role,
                track: number,
            });
        }
    }
    with_silences(sections, duration_s)
}

fn loudest(part: &TrackSection) -> f32 {
    let loudness = |frames: &[BeatFrame]| mean(frames.iter().map(|frame| frame.intensity.loudness));
    part.frames.chunks(REFERENCE_BEATS).map(loudness).fold(0.0, f32::max)
}

/// All silences share the first letter that the music does not use.
fn with_silences(music: Vec<Section>, duration_s: f64) -> Vec<Section> {
    let label = Label(music.iter().map(|section| section.label.0 + 1).max().unwrap_or(0));
    let silence = |start: f64, end: f64, track: u32| {
        let (kind, role) = (ChangeKind::Silence, Role::Silence);
        (start < end).then_some(Section { start, end, label, energy: 0.0, kind, role, track })
    };
    let mut sections: Vec<Section> = Vec::new();
    for section in music {
        let (start, track) = sections.last().map_or((0.0, section.track), |last| (last.end, last.track));
        sections.extend(silence(start, section.start, track));
        sections.push(section);
    }
    sections.extend(sections.last().and_then(|last| silence(last.end, duration_s, last.track)));
    sections
}
