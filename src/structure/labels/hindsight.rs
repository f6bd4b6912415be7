//! The form of a whole piece.

use super::letters::{Known, Letters, SectionFeatures};
use crate::dsp::mean;
use crate::event::{ChangeKind, Label};
use crate::network::Networks;
use crate::report::Section;
use crate::settings::{Method, Settings};
use crate::structure::boundaries::{ENDING_S, LevelChange, hindsight_boundaries_s, margin_beats};
use crate::structure::features::{BeatFrame, LagMatrix, Region, SHORTEST_SILENCE_S, energy};

/// Energy is relative to the loudest two bars…
const REFERENCE_BEATS: usize = 8;
/// …within this time of the section, so that each track of a mix has its own.
const REFERENCE_REACH_S: f64 = 300.0;

/// A section of music, before its letter and its energy are known.
struct Draft<'a> {
    region: &'a Region,
    start_s: f64,
    end_s: f64,
    kind: ChangeKind,
}

/// Sections that cover a piece from 0 to `duration_s`, or none if it has no music.
pub(crate) fn sections(
    regions: &[Region],
    duration_s: f64,
    rhythm_boundaries_s: &[f64],
    networks: &Networks,
    settings: &Settings,
) -> Vec<Section> {
    let (mut matrix, mut network) = (LagMatrix::new(), networks.get("boundary_hindsight"));
    let (mut drafts, margin) = (Vec::new(), margin_beats(settings.method));
    for region in regions {
        let boundaries_s = match settings.method {
            Method::Rhythm => region.inside(rhythm_boundaries_s).to_vec(),
            Method::Fused => hindsight_boundaries_s(region, &mut matrix, &mut network, settings),
        };
        let is_at_the_top = drafts.is_empty() && region.start_s < SHORTEST_SILENCE_S;
        let start_s = if is_at_the_top { 0.0 } else { region.exact_start_s() };
        let mut draft = Draft { region, start_s, end_s: region.end_s, kind: ChangeKind::Start };
        for time_s in boundaries_s {
            if time_s > region.start_s + ENDING_S && time_s < region.end_s - ENDING_S {
                let before = region.between(draft.start_s, time_s).iter().rev().skip(margin);
                let after = region.between(time_s, region.end_s).iter().skip(margin);
                drafts.push(Draft { end_s: time_s, ..draft });
                draft = Draft { start_s: time_s, kind: LevelChange::between(before, after).kind(), ..draft };
            }
        }
        drafts.push(draft);
    }
    complete(&drafts, Letters::new(networks), duration_s, margin)
}

/// Adds letters and energies, and the silences between.
fn complete(drafts: &[Draft], mut letters: Letters, duration_s: f64, margin: usize) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    let loudest: Vec<f32> = drafts.iter().map(Draft::loudest).collect();
    for draft in drafts {
        let Draft { start_s: start, end_s: end, kind, .. } = *draft;
        let features = SectionFeatures::of(draft.frames().iter(), margin);
        let (label, _) = letters.recognise(&features);
        letters.remember(Known { features, label, length_s: end - start });

        let first = drafts.partition_point(|other| other.end_s < start - REFERENCE_REACH_S);
        let last = drafts.partition_point(|other| other.start_s < end + REFERENCE_REACH_S);
        let reference = loudest[first..last].iter().copied().fold(0.0, f32::max);
        let energy = energy(mean(draft.frames().iter().map(|frame| frame.intensity.drive)), reference);
        sections.push(Section { start, end, label, energy, kind });
    }
    with_silences(sections, duration_s, letters.unused())
}

fn with_silences(music: Vec<Section>, duration_s: f64, label: Label) -> Vec<Section> {
    let silence = |start: f64, end: f64| {
        (start < end).then_some(Section { start, end, label, energy: 0.0, kind: ChangeKind::Silence })
    };
    let mut sections: Vec<Section> = Vec::new();
    for section in music {
        sections.extend(silence(sections.last().map_or(0.0, |last| last.end), section.start));
        sections.push(section);
    }
    sections.extend(sections.last().and_then(|last| silence(last.end, duration_s)));
    sections
}

impl Draft<'_> {
    fn frames(&self) -> &[BeatFrame] {
        self.region.between(self.start_s, self.end_s)
    }

    fn loudest(&self) -> f32 {
        let loudness = |frames: &[BeatFrame]| mean(frames.iter().map(|frame| frame.intensity.loudness));
        self.frames().chunks(REFERENCE_BEATS).map(loudness).fold(0.0, f32::max)
    }
}
