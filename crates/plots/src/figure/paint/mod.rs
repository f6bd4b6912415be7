//! A figure to strokes on a canvas.

mod frame;
mod marks;

use super::layout::arrange;
use super::{Align, Canvas, Figure, Ink, Pen, Pixel, Rect, TextStyle, Theme, Viewport};

const TEXT_SIZE: f32 = 11.0;

/// Draws a figure into an area. Returns where each panel went, in order.
pub fn draw(figure: &Figure, area: Rect, theme: Theme, canvas: &mut dyn Canvas) -> Vec<Viewport> {
    let viewports = arrange(figure, area);
    for (panel, &viewport) in figure.panels.iter().zip(&viewports) {
        let mut painter = Painter { canvas, theme, viewport, texts: Vec::new() };
        painter.frame(panel);
        painter.canvas.clip(Some(viewport.rect));
        panel.marks.iter().for_each(|mark| painter.mark(mark));
        if let Some(waiting) = &panel.waiting {
            let style = TextStyle { size: 13.0, ..painter.style(Ink::Muted, Align::Center) };
            painter.canvas.text(viewport.rect.center(), waiting, style);
        }
        painter.canvas.clip(None);
    }
    viewports
}

/// Draws one panel.
struct Painter<'a> {
    canvas: &'a mut dyn Canvas,
    theme: Theme,
    viewport: Viewport,
    /// Where marks have put text so far.
    texts: Vec<Rect>,
}

impl Painter<'_> {
    fn style(&self, ink: Ink, align: Align) -> TextStyle {
        TextStyle { size: TEXT_SIZE, color: self.theme.color(ink, 1.0), align, upright: false }
    }

    fn line(&mut self, points: &[Pixel], pen: Pen) {
        self.canvas.line(points, pen.width, pen.dashed, self.theme.color(pen.ink, pen.opacity));
    }

    fn vertical(&mut self, x: f32, pen: Pen) {
        self.line(&[[x, self.viewport.rect.top], [x, self.viewport.rect.bottom]], pen);
    }

    fn horizontal(&mut self, y: f32, pen: Pen) {
        self.line(&[[self.viewport.rect.left, y], [self.viewport.rect.right, y]], pen);
    }
}
