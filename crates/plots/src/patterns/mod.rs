//! The pictures of a model and of its activations, after the paper's Figures 2, 15 and 19.

mod hierarchy;
mod timeline;

pub use hierarchy::part_at;

use crate::figure::{Figure, Panel};
use hierarchy::{hierarchy, rows};
use rhythmoscope::OnsetList;
use rhythmoscope::patterns::{Activation, Model};
use timeline::ActivationTimeline;

/// The panel of the [`browser`] where its timeline begins. The hierarchy comes before it.
pub const OCCURRENCES_PANEL: usize = 1;

// Sizes on paper, in points. The figures' row weights are such heights.
const CARD_SIZE: [f32; 2] = [190.0, 27.0];
const LANE_HEIGHT: f32 = 15.0;
const SCALES_HEIGHT: f32 = 130.0;
const ONSETS_HEIGHT: f32 = 36.0;
/// For a panel's title, and for the axes around the whole.
const PANEL_MARGIN: f32 = 26.0;
const AXIS_MARGIN: f32 = 50.0;
/// The titles need the width of this many layers.
const FEWEST_COLUMNS: usize = 4;

/// The size in points that suits one of the figures here.
pub fn size(model: &Model, figure: &Figure) -> [f32; 2] {
    let width = CARD_SIZE[0] * model.layers().len().max(FEWEST_COLUMNS) as f32;
    let height = figure.row_weights.iter().map(|height| height + PANEL_MARGIN).sum();
    [width, height].map(|length| length + AXIS_MARGIN)
}

/// The hierarchy alone.
pub fn parts(model: &Model) -> Figure {
    Figure::stack([hierarchy_row(model, None)])
}

/// The hierarchy, then when each part occurs, then at which scale.
pub fn overview(model: &Model, piece: &OnsetList, activations: &[Activation]) -> Figure {
    let timeline = ActivationTimeline::new(piece, activations, None);
    let lanes_height = LANE_HEIGHT * (model.parts().count() + 1) as f32;
    Figure::stack([
        hierarchy_row(model, None),
        (lanes_height, timeline.lanes(model)),
        (SCALES_HEIGHT, timeline.scales()),
    ])
}

/// The hierarchy with a part lit up, the scales of its activations, and the onsets that they hold.
/// Shows the whole piece unless a stretch of time is given.
pub fn browser(
    model: &Model,
    piece: &OnsetList,
    activations: &[Activation],
    selected: u32,
    range_s: Option<[f64; 2]>,
) -> Figure {
    let own: Vec<Activation> =
        activations.iter().filter(|activation| activation.part == selected).cloned().collect();
    let timeline = ActivationTimeline::new(piece, &own, range_s);
    let mut scales = timeline.scales();
    scales.x = scales.x.hidden();
    scales.marks.extend(timeline.spans());
    if let Some(part) = model.part(selected) {
        let origin = match part.subparts {
            [0, 0] => "two intervals".to_owned(),
            [first, second] => format!("parts {first} and {second}"),
        };
        let (rhythm, mu1, mu2, count) = (part.rhythm(), part.mu1, part.mu2, timeline.count());
        scales.title = format!(
            "Part {selected}  ·  {rhythm}  ·  made of {origin}, length {mu1:.2}, offset {mu2:.2}  ·  {count} found"
        );
    }
    Figure::stack([
        hierarchy_row(model, Some(selected)),
        (SCALES_HEIGHT, scales),
        (ONSETS_HEIGHT, timeline.onsets()),
    ])
}

fn hierarchy_row(model: &Model, selected: Option<u32>) -> (f32, Panel) {
    (CARD_SIZE[1] * rows(model) as f32, hierarchy(model, selected))
}
