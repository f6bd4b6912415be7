//! The form of a whole piece.

use super::energy::energy;
use super::fused::ENDING_S;
use super::gate::SHORTEST_SILENCE_S;
use super::history::History;
use super::kind::Shift;
use super::letters::{Known, Letters};
use super::partition::partition;
use super::passage::Passage;
use super::prior::bias;
use super::steps::{Step, margin_steps};
use crate::dsp::{mean, sigmoid};
use crate::event::{ChangeKind, Label};
use crate::network::Networks;
use crate::report::Section;
use crate::settings::{Method, Settings};

/// Energy is relative to the loudest two bars…
const REFERENCE_STEPS: usize = 8;
/// …within this time of the section, so that each track of a mix has its own.
const REFERENCE_REACH_S: f64 = 300.0;

/// A section of music, before its letter and its energy are known.
struct Draft<'a> {
    passage: &'a Passage,
    start_s: f64,
    end_s: f64,
    kind: ChangeKind,
}

/// Sections that cover a piece from 0 to `duration_s`, or none if it has no music.
pub(super) fn sections(
    passages: &[Passage],
    duration_s: f64,
    rhythm_boundaries_s: &[f64],
    networks: &Networks,
    settings: &Settings,
) -> Vec<Section> {
    let (mut history, mut network) = (History::new(), networks.get("boundary_hindsight"));
    let (mut drafts, margin) = (Vec::new(), margin_steps(settings.method));
    for passage in passages {
        let boundaries_s = match settings.method {
            Method::Rhythm => passage.inside(rhythm_boundaries_s).to_vec(),
            Method::Fused => {
                let mut probabilities = vec![0.0; passage.steps.len()];
                passage.survey(&mut history, |index, cues| {
                    probabilities[index] = sigmoid(network.push(cues.values())[0] + bias(settings));
                });
                partition(&passage.steps, &probabilities, settings)
            }
        };
        let is_at_the_top = drafts.is_empty() && passage.start_s < SHORTEST_SILENCE_S;
        let start_s = if is_at_the_top { 0.0 } else { passage.exact_start_s() };
        let mut draft = Draft { passage, start_s, end_s: passage.end_s, kind: ChangeKind::Start };
        for time_s in boundaries_s {
            if time_s > passage.start_s + ENDING_S && time_s < passage.end_s - ENDING_S {
                let before = passage.between(draft.start_s, time_s).iter().rev().skip(margin);
                let kind =
                    Shift::between(before, passage.between(time_s, passage.end_s).iter().skip(margin)).kind();
                drafts.push(Draft { end_s: time_s, ..draft });
                draft = Draft { start_s: time_s, kind, ..draft };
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
        let Draft { passage, start_s: start, end_s: end, kind } = *draft;
        let signature = passage.signature(start, end, margin);
        let (label, _) = letters.recognise(&signature);
        letters.remember(Known { signature, label, length_s: end - start });

        let first = drafts.partition_point(|other| other.end_s < start - REFERENCE_REACH_S);
        let last = drafts.partition_point(|other| other.start_s < end + REFERENCE_REACH_S);
        let reference = loudest[first..last].iter().copied().fold(0.0, f32::max);
        let energy = energy(mean(draft.steps().iter().map(|step| step.intensity.drive)), reference);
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
    fn steps(&self) -> &[Step] {
        self.passage.between(self.start_s, self.end_s)
    }

    fn loudest(&self) -> f32 {
        let loudness = |steps: &[Step]| mean(steps.iter().map(|step| step.intensity.loudness));
        self.steps().chunks(REFERENCE_STEPS).map(loudness).fold(0.0, f32::max)
    }
}
