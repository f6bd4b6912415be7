//! Activations over time.

use super::hierarchy::layer_ink;
use crate::figure::{Axis, Dot, Ink, Mark, Panel, Pen, Shape, Tick, Ticks};
use rhythmoscope::OnsetList;
use rhythmoscope::patterns::{Activation, Model};
use std::collections::HashSet;

/// Activations or onsets closer than this share of the time axis are drawn as one.
const RESOLUTION: f64 = 1.0 / 2000.0;
/// An activation shorter than this share of the time axis hides behind its dot.
const SHORTEST_SPAN: f64 = 1.0 / 200.0;
/// The room above the largest scale and below the smallest, as a factor.
const SCALE_MARGIN: f64 = 1.3;

pub(super) struct ActivationTimeline<'a> {
    piece: &'a OnsetList,
    /// Those that reach into the range.
    activations: Vec<&'a Activation>,
    range_s: [f64; 2],
}

impl<'a> ActivationTimeline<'a> {
    pub fn new(piece: &'a OnsetList, activations: &'a [Activation], range_s: Option<[f64; 2]>) -> Self {
        let range_s = range_s.unwrap_or_else(|| piece_range_s(piece));
        let is_seen =
            |found: &&Activation| found.time <= range_s[1] && found.time + found.scale >= range_s[0];
        Self { piece, activations: activations.iter().filter(is_seen).collect(), range_s }
    }

    pub fn count(&self) -> usize {
        self.activations.len()
    }

    fn resolution_s(&self) -> f64 {
        RESOLUTION * (self.range_s[1] - self.range_s[0])
    }

    /// A lane for each part, filled where it is active.
    pub fn lanes(&self, model: &Model) -> Panel {
        let (mut marks, mut ticks) = (Vec::new(), Vec::new());
        for (lane, part) in model.parts().enumerate() {
            let (lane, mut stretches) = (lane as f64, Vec::<([f64; 2], usize)>::new());
            for found in self.activations.iter().filter(|found| found.part == part.id) {
                let end_s = found.time + found.scale;
                match stretches.last_mut() {
                    Some(([_, to_s], _)) if found.time <= *to_s + self.resolution_s() => {
                        *to_s = to_s.max(end_s)
                    }
                    _ => stretches.push(([found.time, end_s], found.layer)),
                }
            }
            marks.extend(stretches.into_iter().map(|(x, layer)| Mark::Block {
                x,
                y: [lane - 0.38, lane + 0.38],
                ink: layer_ink(layer),
                opacity: 1.0,
            }));
            ticks.push(Tick { value: lane, text: part.id.to_string() });
        }
        let lanes = Axis::linear("Part", "", [ticks.len() as f64 - 0.3, -0.7]);
        Panel {
            title: "Where each part occurs".into(),
            marks,
            ..Panel::new(Axis::time(self.range_s).hidden(), Axis { ticks: Ticks::At(ticks), ..lanes })
        }
    }

    /// A dot at the start and scale of each activation, hollow if some of it is hallucinated.
    pub fn scales(&self) -> Panel {
        let scales_s = || self.activations.iter().map(|found| found.scale);
        let [least_s, most_s] = [f64::min, f64::max].map(|pick| scales_s().reduce(pick).unwrap_or(1.0));
        let dots = self.activations.iter().map(|found| Dot {
            opacity: 0.85,
            shape: if found.missing > 0 { Shape::Ring } else { Shape::Disc },
            ..Dot::new([found.time, found.scale], 2.2, layer_ink(found.layer))
        });
        let scale = Axis::log("Scale", "s", [least_s / SCALE_MARGIN, most_s * SCALE_MARGIN]);
        Panel {
            title: "How long each occurrence lasts, in the colour of its layer".into(),
            hint: "Each dot is one occurrence, at the height of its length: it sinks as the music speeds up.",
            marks: vec![Mark::Dots(dots.collect())],
            waiting: self.activations.is_empty().then(|| "No occurrence here".into()),
            ..Panel::new(Axis::time(self.range_s), scale)
        }
    }

    /// For the panel of scales: a line from each dot to the activation's end, where that would show.
    pub fn spans(&self) -> impl Iterator<Item = Mark> {
        let is_long =
            |found: &&&Activation| found.scale > SHORTEST_SPAN * (self.range_s[1] - self.range_s[0]);
        self.activations.iter().filter(is_long).map(|found| Mark::Line {
            points: vec![[found.time, found.scale], [found.time + found.scale, found.scale]],
            pen: Pen::new(layer_ink(found.layer), 1.5).faded(0.7),
        })
    }

    /// The onsets, of which those in an activation are tall and lit.
    pub fn onsets(&self) -> Panel {
        let lit: HashSet<usize> = self.activations.iter().flat_map(|found| found.onsets()).collect();
        let mut marks = Vec::new();
        for (is_lit, height, pen) in
            [(false, 0.4, Pen::new(Ink::Muted, 1.0)), (true, 0.9, Pen::new(Ink::Accent, 1.3))]
        {
            let mut times_s: Vec<f64> = (self.piece.strokes().iter().enumerate())
                .filter(|(index, _)| lit.contains(index) == is_lit)
                .map(|(_, stroke)| stroke.time_s)
                .filter(|time_s| (self.range_s[0]..=self.range_s[1]).contains(time_s))
                .collect();
            times_s.dedup_by(|later_s, kept_s| *later_s - *kept_s < self.resolution_s());
            marks
                .extend(times_s.into_iter().map(|x| Mark::Line { points: vec![[x, 0.0], [x, height]], pen }));
        }
        Panel {
            hint: "The onsets. The tall ones belong to an occurrence of the selected part.",
            marks,
            ..Panel::new(Axis::time(self.range_s), Axis::blank([0.0, 1.0]))
        }
    }
}

/// From a little before the first onset to a little after the last.
fn piece_range_s(piece: &OnsetList) -> [f64; 2] {
    let [from_s, to_s] =
        [piece.strokes().first(), piece.strokes().last()].map(|end| end.map_or(0.0, |end| end.time_s));
    let margin_s = 0.01 * (to_s - from_s).max(1.0);
    [from_s - margin_s, to_s + margin_s]
}
