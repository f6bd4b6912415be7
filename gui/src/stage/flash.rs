//! The flash on an alert.

use super::tiles::Tiles;
use crate::theme::color;
use egui::{Align2, FontId, Rect, Role, Sense, Ui, WidgetInfo};
use rhythmoscope::Change;
use rhythmoscope_plots::figure::Ink;

const FADE_S: f64 = 0.8;
/// More than three flashes a second can bring on a seizure (WCAG 2.3.1).
const SHORTEST_GAP_S: f64 = 0.5;

/// It goes by the window's clock, since the music's may run at any speed.
#[derive(Default)]
pub(super) struct Flash {
    /// The last alert that was seen, whether it flashed or not.
    seen: Option<Change>,
    shown: Option<(Change, f64)>,
}

impl Flash {
    pub fn ui(&mut self, ui: &mut Ui, area: Rect, alert: Option<Change>) {
        let Some((alert, opacity)) = self.update(alert, ui.input(|input| input.time)) else { return };
        ui.ctx().request_repaint();
        let (painter, name) = (Tiles::new(ui, area).painter, alert.kind.name().to_uppercase());
        painter.rect_filled(area, 8.0, color(Ink::White).gamma_multiply(0.9 * opacity));
        let font = FontId::proportional((area.width() / 8.0).round());
        painter.text(
            area.center(),
            Align2::CENTER_CENTER,
            &name,
            font,
            color(Ink::Black).gamma_multiply(opacity),
        );
        let response = ui.interact(area, ui.scope_id().with("flash"), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &name));
    }

    /// What shows, and its opacity.
    fn update(&mut self, alert: Option<Change>, now_s: f64) -> Option<(Change, f32)> {
        let is_new = alert.is_some() && std::mem::replace(&mut self.seen, alert) != alert;
        if is_new && self.shown.is_none_or(|(_, since_s)| now_s - since_s >= SHORTEST_GAP_S) {
            self.shown = alert.zip(Some(now_s));
        }
        let (alert, since_s) = self.shown?;
        let left = 1.0 - (now_s - since_s) / FADE_S;
        (left > 0.0).then(|| (alert, left.sqrt() as f32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_storm_of_alerts_flashes_twice_a_second() {
        let (mut flash, song) =
            (Flash::default(), rhythmoscope_synth::Song::new(120.0, [rhythmoscope_synth::Part::house(1)]));
        let mut alert =
            rhythmoscope::analyze(&[song.render(8_000)], 8_000, Default::default()).unwrap().alerts[0];
        let opacities: Vec<f32> = (0..640)
            .map(|frame| {
                alert.time = f64::from(frame) / 64.0;
                flash.update(Some(alert), alert.time).map_or(0.0, |(_, opacity)| opacity)
            })
            .collect();
        assert_eq!(opacities.array_windows().filter(|[before, after]| after > before).count(), 19);
    }
}
