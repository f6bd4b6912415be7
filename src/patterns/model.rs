//! What is learned: layers of parts.

use super::cover::WIDEST_SPAN;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// The id of layer 0's only part, which is any two onsets.
const PAIR_ID: u32 = 0;
/// The events of that part.
const PAIR_EVENTS: [f64; 2] = [0.0, 1.0];
/// How far from 1 an interval may be and still be written as 1. Longer ones may stray further.
const WHOLE_TOLERANCE: f64 = 0.06;

/// A pattern made of two patterns of the layer below (the paper's equation 3).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// Unique in the model, from 1 up. 0 stands for layer 0's part, any two onsets.
    pub id: u32,
    /// The ids of the earlier and the later subpart.
    pub subparts: [u32; 2],
    /// The length of the second subpart, in lengths of the first.
    pub mu1: f64,
    /// The standard deviation of that length.
    pub sigma1: f64,
    /// The start of the second subpart after that of the first, in lengths of the first: 1 where
    /// they abut, less where they overlap.
    pub mu2: f64,
    /// The standard deviation of that start.
    pub sigma2: f64,
    /// The rhythm: the position of each event, from 0 to 1.
    pub events: Vec<f64>,
    /// The share of the onsets it was learned from that lie in one of its activations.
    pub coverage: f64,
}

/// The parts of one level of the hierarchy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layer {
    /// In the order in which learning chose them.
    pub parts: Vec<Part>,
}

/// A hierarchy of rhythmic patterns.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(super) window: usize,
    pub(super) layers: Vec<Layer>,
}

/// Why some layers are not a model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidModel(String);

impl Model {
    /// The most parts on a layer. Learning keeps a histogram for every two of them.
    pub const MOST_PARTS: usize = 32;
    /// The widest [`window`](Self::window).
    pub const WIDEST_WINDOW: usize = 8;

    /// A model from stored layers, layer 1 first, if they are sound.
    pub fn new(window: usize, layers: Vec<Layer>) -> Result<Self, InvalidModel> {
        if !(1..=Self::WIDEST_WINDOW).contains(&window) {
            return Err(InvalidModel(format!("`window` must be from 1 to {}", Self::WIDEST_WINDOW)));
        }
        if layers.is_empty() {
            return Err(InvalidModel("it has no layers".into()));
        }
        let model = Self { window, layers };
        let mut ids = HashSet::from([PAIR_ID]);
        for (index, layer) in model.layers.iter().enumerate() {
            if !(1..=Self::MOST_PARTS).contains(&layer.parts.len()) {
                let (number, most) = (index + 1, Self::MOST_PARTS);
                return Err(InvalidModel(format!("layer {number} must have from 1 to {most} parts")));
            }
            let below = model.below(index);
            for part in &layer.parts {
                let fault = if ids.insert(part.id) { part.fault(&below) } else { Some("its id is taken") };
                if let Some(fault) = fault {
                    return Err(InvalidModel(format!("part {} on layer {}: {fault}", part.id, index + 1)));
                }
            }
        }
        Ok(model)
    }

    /// Layer 0 pairs each onset with this many later ones.
    pub fn window(&self) -> usize {
        self.window
    }

    /// The layers, layer 1 first.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// Every part, layer after layer.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.layers.iter().flat_map(|layer| &layer.parts)
    }

    /// The part with an id.
    pub fn part(&self, id: u32) -> Option<&Part> {
        self.parts().find(|part| part.id == id)
    }

    /// What the parts of `layers[index]` are made of.
    pub(super) fn below(&self, index: usize) -> Subparts<'_> {
        Subparts(match index.checked_sub(1) {
            None => vec![(PAIR_ID, &PAIR_EVENTS[..])],
            Some(below) => self.layers[below].parts.iter().map(|part| (part.id, &part.events[..])).collect(),
        })
    }
}

impl Part {
    /// The proportions of its intervals, such as `3:2:2`, or `1.7:1` where no small whole numbers fit.
    pub fn rhythm(&self) -> String {
        let intervals: Vec<f64> = self.events.array_windows().map(|[from, to]| to - from).collect();
        let shortest = intervals.iter().copied().fold(1.0, f64::min);
        let in_units = |units: f64| intervals.iter().map(move |interval| units * interval / shortest);
        let is_whole = |value: f64| (value - value.round()).abs() <= WHOLE_TOLERANCE * value.sqrt();
        // Beyond 2:1, halves and thirds would fit anything.
        let fits = |&units: &f64| {
            in_units(units).all(|value| is_whole(value) && (units == 1.0 || value.round() <= 2.0 * units))
        };
        let values = match [1.0, 2.0, 3.0].into_iter().find(fits) {
            Some(units) => in_units(units).map(f64::round).collect::<Vec<_>>(),
            None => in_units(1.0).map(|value| (10.0 * value).round() / 10.0).collect(),
        };
        values.iter().map(f64::to_string).collect::<Vec<_>>().join(":")
    }

    fn fault(&self, below: &Subparts) -> Option<&'static str> {
        let Some([first, second]) = below.places_of(self) else {
            return Some("its subparts are not on the layer below");
        };
        let counts = [below.events(first).len(), below.events(second).len()];
        let is_positive = |value: &f64| value.is_finite() && *value > 0.0;
        let rises = self.events.is_sorted_by(|earlier, later| earlier < later);
        if ![self.mu1, self.sigma1, self.mu2, self.sigma2].iter().all(is_positive) {
            Some("`mu1`, `sigma1`, `mu2` and `sigma2` must be above 0")
        } else if !(0.0..=1.0).contains(&self.coverage) {
            Some("`coverage` must be from 0 to 1")
        } else if !rises || self.events.first() != Some(&0.0) || self.events.last() != Some(&1.0) {
            Some("`events` must rise from 0 to 1")
        } else if self.events.len() <= counts[0].max(counts[1])
            || self.events.len() > WIDEST_SPAN.min(counts[0] + counts[1])
        {
            Some("its subparts cannot make that number of `events`")
        } else {
            None
        }
    }
}

/// The id and the events of each part of a layer, as the layer above needs them.
pub(super) struct Subparts<'a>(Vec<(u32, &'a [f64])>);

impl Subparts<'_> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn id(&self, place: usize) -> u32 {
        self.0[place].0
    }

    pub fn events(&self, place: usize) -> &[f64] {
        self.0[place].1
    }

    /// Where in the layer a part's two subparts stand.
    pub fn places_of(&self, part: &Part) -> Option<[usize; 2]> {
        let [first, second] = part.subparts.map(|id| self.0.iter().position(|(other, _)| *other == id));
        Some([first?, second?])
    }
}
