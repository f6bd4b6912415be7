//! The form of a whole piece.

use super::energy::energy;
use super::fused::ENDING_S;
use super::gate::SHORTEST_SILENCE_S;
use super::history::History;
use super::kind::{KIND_STEPS, kind};
use super::letters::{Known, Letters};
use super::metronome::Accent;
use super::passage::Passage;
use super::perceptron::{Model, Perceptron, probability};
use super::prior::{bias, shortest_section_s};
use super::record::Record;
use super::steps::Step;
use crate::event::{Beat, ChangeKind, Label};
use crate::report::Section;
use crate::settings::{Method, Settings};

const THRESHOLD: f32 = 0.13;
/// Energy is relative to the loudest two bars…
const REFERENCE_STEPS: usize = 8;
/// …within this time of the section, so that each track of a mix has its own.
const REFERENCE_REACH_S: f64 = 300.0;

/// Sections that cover the record from 0 to `duration_s`, or none if it is all silence.
pub(super) fn sections(
    record: &Record,
    duration_s: f64,
    beats: &[Beat],
    rhythm_boundaries_s: &[f64],
    settings: &Settings,
) -> Vec<Section> {
    let (mut history, perceptron) = (History::new(), Perceptron::new(Model::Hindsight));
    let mut letters = Letters::new();
    let (mut sections, mut peaks) = (Vec::new(), Vec::new());
    let silence =
        |start, end| Section { start, end, label: Label(0), energy: 0.0, kind: ChangeKind::Silence };
    let mut covered_s = 0.0;
    for passage in Passage::all(record, beats, duration_s) {
        let first_s = if covered_s == 0.0 && passage.start_s < SHORTEST_SILENCE_S {
            0.0
        } else {
            start_on_downbeat(&passage)
        };
        sections.extend((first_s > covered_s).then(|| silence(covered_s, first_s)));
        let mut starts = vec![first_s];
        let inner = match settings.method {
            Method::Fused => fused_boundaries(&passage, &mut history, &perceptron, settings),
            Method::Rhythm => passage.inside(rhythm_boundaries_s).to_vec(),
        };
        starts.extend(
            inner
                .into_iter()
                .filter(|&time_s| time_s > passage.start_s + ENDING_S && time_s < passage.end_s - ENDING_S),
        );
        let ends = starts.iter().skip(1).copied().chain([passage.end_s]);
        for (&start, end) in starts.iter().zip(ends) {
            let (before, steps) = (passage.between(first_s, start), passage.between(start, end));
            let signature = passage.signature(start, end);
            let label = letters.recognise(&signature).map_or(letters.unused(), |earlier| earlier.label);
            letters.remember(Known { signature, label, length_s: end - start });
            let kind = match steps.first() {
                _ if start == first_s => ChangeKind::Start,
                Some(first) => {
                    kind(before.iter().rev().take(KIND_STEPS), first, steps.iter().take(KIND_STEPS))
                }
                None => ChangeKind::Change,
            };
            // The drive stands in for the energy until the loudest passage is known.
            sections.push(Section {
                start,
                end,
                label,
                energy: mean(steps, |step| step.intensity.drive),
                kind,
            });
            let loudness = |steps| mean(steps, |step| step.intensity.loudness);
            peaks.push((start, steps.chunks(REFERENCE_STEPS).map(loudness).fold(0.0, f32::max)));
        }
        covered_s = passage.end_s;
    }
    sections.extend((covered_s > 0.0 && covered_s < duration_s).then(|| silence(covered_s, duration_s)));

    for section in &mut sections {
        if section.kind == ChangeKind::Silence {
            section.label = letters.unused();
        }
        let first = peaks.partition_point(|peak| peak.0 < section.start - REFERENCE_REACH_S);
        let near = peaks[first..].iter().take_while(|peak| peak.0 < section.end + REFERENCE_REACH_S);
        section.energy = energy(section.energy, near.map(|peak| peak.1).fold(0.0, f32::max));
    }
    sections
}

fn mean(steps: &[Step], measure: impl Fn(&Step) -> f32) -> f32 {
    steps.iter().map(measure).sum::<f32>() / steps.len().max(1) as f32
}

/// The gate places a start within a slice, and a downbeat there places it exactly.
fn start_on_downbeat(passage: &Passage) -> f64 {
    let tick = passage.steps.first().map(|step| step.tick).filter(|tick| tick.accent == Accent::Downbeat);
    tick.map_or(passage.start_s, |tick| tick.time_s)
}

fn fused_boundaries(
    passage: &Passage,
    history: &mut History,
    perceptron: &Perceptron,
    settings: &Settings,
) -> Vec<f64> {
    let mut found: Vec<(f64, f32)> = Vec::new();
    passage.survey(history, |index, cues, _| {
        let tick = passage.steps[index].tick;
        let strength = probability(perceptron.log_odds(cues.values()) + bias(settings));
        if strength > THRESHOLD {
            match found.last_mut() {
                Some(last) if tick.time_s < last.0 + shortest_section_s(settings) => {
                    if strength > last.1 {
                        *last = (tick.time_s, strength);
                    }
                }
                _ => found.push((tick.time_s, strength)),
            }
        }
    });
    found.into_iter().map(|found| found.0).collect()
}
