//! What surrounds a panel's data: background, grid, ticks, labels and colour bar.

use super::Painter;
use crate::figure::layout::{BOTTOM_AXIS, COLOR_BAR, SIDE_AXIS};
use crate::figure::{Align, Axis, Colormap, Ink, Panel, Pen, Rect, TextStyle, Tick, Viewport};

/// The least distances between ticks, in points.
const X_TICK_SPACING: f32 = 56.0;
const Y_TICK_SPACING: f32 = 24.0;
const LEGEND_SPACING: f32 = 48.0;
const TICK_LENGTH: f32 = 3.0;

impl Painter<'_> {
    pub(super) fn frame(&mut self, panel: &Panel) {
        let rect = self.viewport.rect;
        if !panel.equal_aspect {
            self.canvas.rect(rect, self.theme.color(Ink::Surface, 1.0));
        }
        if !panel.title.is_empty() {
            let style = TextStyle { size: 12.5, ..self.style(Ink::Foreground, Align::Start) };
            self.canvas.text([rect.left, rect.top - 11.0], &panel.title, style);
        }
        if panel.x.is_shown() {
            self.bottom_axis(&panel.x);
        }
        for (&(name, ink), place) in panel.legend.iter().zip(0u8..) {
            let at = [rect.left + LEGEND_SPACING * f32::from(place), rect.bottom + BOTTOM_AXIS - 9.0];
            self.canvas.text(at, name, self.style(ink, Align::Start));
        }
        if panel.y.is_shown() {
            let ticks = panel.y.fitting_ticks(rect.height(), Y_TICK_SPACING);
            for tick in &ticks {
                self.horizontal(self.viewport.to_pixel([0.0, tick.value])[1], Pen::new(Ink::Grid, 1.0));
            }
            self.side_axis(self.viewport, rect.left, -1.0, &ticks, &panel.y.label());
        }
        if panel.y.with_bpm {
            self.side_axis(
                self.viewport,
                rect.right,
                1.0,
                &panel.y.bpm_ticks(rect.height(), Y_TICK_SPACING),
                "BPM",
            );
        }
        if let Some((colormap, axis)) = &panel.color_bar {
            self.color_bar(rect.right + if panel.y.with_bpm { SIDE_AXIS } else { 0.0 }, *colormap, axis);
        }
    }

    fn bottom_axis(&mut self, axis: &Axis) {
        let (rect, style) = (self.viewport.rect, self.style(Ink::Muted, Align::Center));
        for tick in axis.fitting_ticks(rect.width(), X_TICK_SPACING) {
            let [x, _] = self.viewport.to_pixel([tick.value, 0.0]);
            self.vertical(x, Pen::new(Ink::Grid, 1.0));
            self.line(&[[x, rect.bottom], [x, rect.bottom + TICK_LENGTH]], Pen::new(Ink::Muted, 1.0));
            self.canvas.text([x, rect.bottom + 11.0], &tick.text, style);
        }
        self.canvas.text([rect.center()[0], rect.bottom + BOTTOM_AXIS - 9.0], &axis.label(), style);
    }

    /// `outwards` is −1 on the left and 1 on the right.
    fn side_axis(&mut self, viewport: Viewport, x: f32, outwards: f32, ticks: &[Tick], label: &str) {
        let style = self.style(Ink::Muted, if outwards < 0.0 { Align::End } else { Align::Start });
        let rect = viewport.rect;
        for tick in ticks {
            let [_, y] = viewport.to_pixel([0.0, tick.value]);
            self.line(&[[x, y], [x + outwards * TICK_LENGTH, y]], Pen::new(Ink::Muted, 1.0));
            // The outermost labels move inwards, clear of those of the next panel.
            self.canvas.text(
                [x + outwards * 6.0, y.max(rect.top + 3.0).min(rect.bottom - 3.0)],
                &tick.text,
                style,
            );
        }
        let upright = TextStyle { align: Align::Center, upright: true, ..style };
        self.canvas.text([x + outwards * (SIDE_AXIS - 8.0), rect.center()[1]], label, upright);
    }

    fn color_bar(&mut self, left: f32, colormap: Colormap, axis: &Axis) {
        const STEPS: usize = 64;
        let bar = Rect { left: left + COLOR_BAR / 2.0, right: left + COLOR_BAR, ..self.viewport.rect };
        // Each step covers the top of the last, so that no seam shows.
        for share in (0..STEPS).map(|step| step as f32 / STEPS as f32) {
            let step = Rect { bottom: bar.bottom - share * bar.height(), ..bar };
            self.canvas.rect(step, colormap.color(share + 0.5 / STEPS as f32));
        }
        let ticks = axis.fitting_ticks(bar.height(), Y_TICK_SPACING);
        self.side_axis(Viewport::new(bar, axis, axis), bar.right, 1.0, &ticks, &axis.label());
    }
}
