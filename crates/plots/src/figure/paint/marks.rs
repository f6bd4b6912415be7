//! A panel's data.

use super::{Painter, TEXT_SIZE};
use crate::figure::{Align, Dot, Ink, Mark, Pen, Pixel, Point, Rect, Shape};
use std::collections::HashMap;

const AREA_OPACITY: f32 = 0.2;
/// More dots than this in one point of the canvas add nothing to the picture.
const DEEPEST_PILE: u8 = 4;
/// The mean width of a letter, as a share of the text size.
const LETTER_WIDTH: f32 = 0.52;

impl Painter<'_> {
    pub(super) fn mark(&mut self, mark: &Mark) {
        let viewport = self.viewport;
        match mark {
            Mark::Heatmap(map) if map.columns() == 0 => {}
            Mark::Heatmap(map) => {
                let [first, last] = [0, 1].map(|end| viewport.to_pixel([map.x_range[end], map.y_range[end]]));
                self.canvas.image(Rect::between(first, last), map, first[1] < last[1]);
            }
            Mark::Dots(dots) => self.dots(dots),
            Mark::Line { points, pen } => self.line(&self.thinned(points), *pen),
            Mark::Area { points, ink } => {
                let pixels = self.thinned(points);
                self.canvas.area(
                    &pixels,
                    viewport.to_pixel([0.0; 2])[1],
                    self.theme.color(*ink, AREA_OPACITY),
                );
                self.line(&pixels, Pen::new(*ink, 1.3));
            }
            Mark::Envelope { points, ink } => {
                let (mut pixels, base_y) = (self.thinned(points), viewport.to_pixel([0.0; 2])[1]);
                for _side in 0..2 {
                    self.canvas.area(&pixels, base_y, self.theme.color(*ink, 1.0));
                    pixels.iter_mut().for_each(|[_, y]| *y = 2.0 * base_y - *y);
                }
            }
            Mark::Arrow { from, to, gap, pen } => {
                self.arrow(viewport.to_pixel(*from), viewport.to_pixel(*to), *gap, *pen)
            }
            Mark::Rule { x, pen } => self.vertical(viewport.to_pixel([*x, 0.0])[0], *pen),
            Mark::Level { y, pen } => self.horizontal(viewport.to_pixel([0.0, *y])[1], *pen),
            Mark::Block { x, y, ink, opacity } => {
                let [first, last] = [0, 1].map(|end| viewport.to_pixel([x[end], y[end]]));
                self.canvas.rect(Rect::between(first, last), self.theme.color(*ink, *opacity));
            }
            Mark::Text { at, offset, align, text, ink } => {
                let [x, y] = viewport.to_pixel(*at);
                self.text([x + offset[0], y + offset[1]], *align, text, *ink);
            }
        }
    }

    /// Leaves out points that fall within a fraction of a point of the last one kept.
    fn thinned(&self, points: &[Point]) -> Vec<Pixel> {
        let mut pixels: Vec<Pixel> = points.iter().map(|&point| self.viewport.to_pixel(point)).collect();
        pixels.dedup_by(|next, kept| (next[0] - kept[0]).abs() + (next[1] - kept[1]).abs() < 0.4);
        pixels
    }

    fn dots(&mut self, dots: &[Dot]) {
        let mut piles: HashMap<[i32; 2], u8> = HashMap::new();
        for dot in dots {
            let [x, y] = self.viewport.to_pixel(dot.at);
            let pile = piles.entry([x as i32, y as i32]).or_default();
            *pile = pile.saturating_add(1);
            if *pile > DEEPEST_PILE || !self.viewport.rect.grown(dot.radius).contains([x, y]) {
                continue;
            }
            let color = self.theme.color(dot.ink, dot.opacity);
            match dot.shape {
                Shape::Disc => self.canvas.circle([x, y], dot.radius, None, color),
                Shape::Ring => self.canvas.circle([x, y], dot.radius, Some(1.3), color),
                Shape::Cross => {
                    self.canvas.line(&[[x - dot.radius, y], [x + dot.radius, y]], 1.0, false, color);
                    self.canvas.line(&[[x, y - dot.radius], [x, y + dot.radius]], 1.0, false, color);
                }
            }
        }
    }

    fn arrow(&mut self, from: Pixel, to: Pixel, gap: f32, pen: Pen) {
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        if length <= 2.0 * gap {
            return;
        }
        let [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
        let at = |along: f32, across: f32| {
            [from[0] + along * dx - across * dy, from[1] + along * dy + across * dx]
        };
        let (tip, head) = (length - gap, 5.0 + 1.5 * pen.width);
        self.line(&[at(gap, 0.0), at(tip, 0.0)], pen);
        self.line(
            &[at(tip - head, 0.45 * head), at(tip, 0.0), at(tip - head, -0.45 * head)],
            Pen { dashed: false, ..pen },
        );
    }

    fn text(&mut self, [x, y]: Pixel, align: Align, text: &str, ink: Ink) {
        let width = text.chars().count() as f32 * LETTER_WIDTH * TEXT_SIZE;
        let left = match align {
            Align::Start => x,
            Align::Center => x - width / 2.0,
            Align::End => x - width,
        };
        let bounds =
            Rect::between([left - 1.0, y - TEXT_SIZE / 2.0], [left + width + 1.0, y + TEXT_SIZE / 2.0]);
        if bounds.overlaps(&self.viewport.rect) && !self.texts.iter().any(|other| other.overlaps(&bounds)) {
            self.texts.push(bounds);
            self.canvas.text([x, y], text, self.style(ink, align));
        }
    }
}
