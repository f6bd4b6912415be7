//! A column of cards for each layer, joined to the cards of their subparts.

use crate::figure::{Align, Axis, Ink, Mark, Panel, Pen, Point};
use rhythmoscope::patterns::{Model, Part};
use std::collections::HashSet;

/// A card's width, as a share of its column, and its height, as a share of its row.
const CARD_WIDTH: f64 = 0.8;
const CARD_HEIGHT: f64 = 0.84;
/// Where the rhythm lies on a card, between the id and the coverage.
const RHYTHM_SPAN: [f64; 2] = [0.19, 0.67];
/// Fewer rows would make the cards of a small model huge.
const FEWEST_ROWS: usize = 4;
/// The straight pieces of a link.
const LINK_STEPS: u32 = 12;

/// A part and its place: a column and a row are each 1 wide, and row 0 holds the headings.
struct Card<'a> {
    part: &'a Part,
    layer: usize,
    left: f64,
    middle: f64,
}

fn cards(model: &Model) -> impl Iterator<Item = Card<'_>> {
    model.layers().iter().enumerate().flat_map(|(column, layer)| {
        let left = column as f64 + (1.0 - CARD_WIDTH) / 2.0;
        let rows = layer.parts.iter().enumerate();
        rows.map(move |(row, part)| Card { part, layer: column + 1, left, middle: row as f64 + 1.5 })
    })
}

/// The height of the hierarchy, in rows of cards.
pub(super) fn rows(model: &Model) -> usize {
    1 + model.layers().iter().map(|layer| layer.parts.len()).fold(FEWEST_ROWS, usize::max)
}

/// The part whose card lies at a point of the panel.
pub fn part_at(model: &Model, [x, y]: Point) -> Option<&Part> {
    let is_hit =
        |card: &Card| (card.left..card.left + CARD_WIDTH).contains(&x) && (y - card.middle).abs() <= 0.5;
    cards(model).find(is_hit).map(|card| card.part)
}

/// Each part as its rhythm. A selected one is lit, with all that it is made of.
pub(super) fn hierarchy(model: &Model, selected: Option<u32>) -> Panel {
    let cards: Vec<Card> = cards(model).collect();
    let mut lit: HashSet<u32> = selected.into_iter().collect();
    for card in cards.iter().rev() {
        if lit.contains(&card.part.id) {
            lit.extend(card.part.subparts);
        }
    }

    let mut marks: Vec<Mark> = (1..=model.layers().len())
        .map(|layer| Mark::text([layer as f64 - 0.5, 0.55], format!("Layer {layer}"), Ink::Muted))
        .collect();
    for card in &cards {
        let is_lit = lit.contains(&card.part.id);
        let pen = match (is_lit, selected) {
            (true, _) => Pen::new(Ink::Accent, 2.0),
            (false, Some(_)) => Pen::new(Ink::Muted, 1.0).faded(0.25),
            (false, None) => Pen::new(Ink::Muted, 1.0).faded(0.6),
        };
        let subparts = cards.iter().filter(|other| card.part.subparts.contains(&other.part.id));
        marks.extend(subparts.map(|subpart| card.link_from(subpart, pen)));
        card.draw(&mut marks);
        if is_lit {
            marks.push(card.outline(if selected == Some(card.part.id) { 2.5 } else { 1.0 }));
        }
    }
    Panel {
        title: "Parts, with their subparts and the share of the learned onsets that they cover".into(),
        hint: "Each card is a rhythm that recurs, at any tempo. Lines lead to the two that it is made of. Its coverage counts overlapping occurrences too.",
        marks,
        ..Panel::new(
            Axis::blank([0.0, model.layers().len() as f64]),
            Axis::blank([rows(model) as f64 + 0.15, 0.0]),
        )
    }
}

impl Card<'_> {
    fn x(&self, share: f64) -> f64 {
        self.left + share * CARD_WIDTH
    }

    fn y(&self, share: f64) -> f64 {
        self.middle + (share - 0.5) * CARD_HEIGHT
    }

    fn draw(&self, marks: &mut Vec<Mark>) {
        let (ink, coverage) = (layer_ink(self.layer), self.part.coverage);
        let text = |share: f64, offset: f32, align: Align, text: String| Mark::Text {
            at: [self.x(share), self.y(0.46)],
            offset: [offset, 0.0],
            align,
            text,
            ink: Ink::Foreground,
        };
        marks.extend([
            Mark::Block { x: [self.x(0.0), self.x(1.0)], y: [self.y(0.0), self.y(1.0)], ink, opacity: 0.18 },
            Mark::Block {
                x: [self.x(0.0), self.x(coverage)],
                y: [self.y(0.9), self.y(1.0)],
                ink,
                opacity: 1.0,
            },
            text(0.0, 5.0, Align::Start, self.part.id.to_string()),
            text(1.0, -4.0, Align::End, format!("{:.0} %", 100.0 * coverage)),
        ]);
        marks.extend(self.part.events.iter().map(|position| {
            let x = self.x(RHYTHM_SPAN[0] + position * (RHYTHM_SPAN[1] - RHYTHM_SPAN[0]));
            Mark::Line {
                points: vec![[x, self.y(0.2)], [x, self.y(0.72)]],
                pen: Pen::new(Ink::Foreground, 1.6),
            }
        }));
    }

    fn outline(&self, width: f32) -> Mark {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        Mark::Line {
            points: corners.map(|[x, y]| [self.x(x), self.y(y)]).into(),
            pen: Pen::new(Ink::Accent, width),
        }
    }

    /// A curve that leaves one card and meets the other level.
    fn link_from(&self, subpart: &Self, pen: Pen) -> Mark {
        let ([from_x, from_y], [to_x, to_y]) = ([subpart.x(1.0), subpart.middle], [self.left, self.middle]);
        let points = (0..=LINK_STEPS).map(|step| {
            let along = f64::from(step) / f64::from(LINK_STEPS);
            [from_x + along * (to_x - from_x), from_y + along * along * (3.0 - 2.0 * along) * (to_y - from_y)]
        });
        Mark::Line { points: points.collect(), pen }
    }
}

/// A layer keeps its colour in every panel.
pub(super) fn layer_ink(layer: usize) -> Ink {
    Ink::Category(layer - 1)
}
