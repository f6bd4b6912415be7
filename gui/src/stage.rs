//! The page to read from three metres.

use crate::panels::{beat_lights, phrase_text};
use crate::theme::color;
use egui::{Align2, FontId, Painter, Rect, Role, Sense, Ui, WidgetInfo, pos2};
use rhythmoscope_formats::export::role_title;
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_plots::overview::section_ink;
use rhythmoscope_session::InputLevel;
use rhythmoscope_session::history::Present;
use std::time::{Duration, Instant};

/// Clipping stays on show for this long, and silence shows after this long.
const HOLD: Duration = Duration::from_millis(1500);
const METER_FLOOR_DB: f32 = -60.0;

pub(crate) fn ui(ui: &mut Ui, present: &Present, level: &InputLevel) {
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::hover());
    let stage = Stage { painter, area: response.rect };
    let label = present.label.map_or("–".to_owned(), |label| label.to_string());
    let bpm = present.beat.map_or("–".to_owned(), |beat| format!("{:.1}", beat.bpm));
    let (fault, level_ink) = level_fault(ui, level);

    let tempo = stage.tile([0.0, 0.0], [0.42, 0.56], Ink::Surface, "BPM");
    stage.text(tempo, &bpm, 0.5, Ink::White);

    let (fill, ink) = match present.label {
        Some(_) => (section_ink(present.role, present.label), Ink::Black),
        None => (Ink::Surface, Ink::White),
    };
    let title = present.role.map_or("Section".to_owned(), role_title);
    let section = stage.tile([0.43, 0.0], [0.71, 0.56], fill, "Section");
    stage.text(section, &label, 0.55, ink);
    if present.role.is_some() {
        stage.text(stage.part([0.43, 0.42], [0.71, 0.55]), &title, 0.75, ink);
    }

    let (caption, count, fill, ink) = match (present.drop_in_s.zip(present.beat), present.countdown()) {
        (Some((wait_s, beat)), _) => {
            let beats = (wait_s * f64::from(beat.bpm) / 60.0).ceil().max(1.0);
            ("Beats to the drop", beats.to_string(), Ink::Warning, Ink::Black)
        }
        (_, Some(1)) => ("Bars to go", "1".to_owned(), Ink::Surface, Ink::Warning),
        (_, bars) => {
            ("Bars to go", bars.map_or("–".to_owned(), |bars| bars.to_string()), Ink::Surface, Ink::White)
        }
    };
    stage.text(stage.tile([0.72, 0.0], [1.0, 0.56], fill, caption), &count, 0.7, ink);
    if let Some(phrase) = present.phrase.filter(|_| fill == Ink::Surface) {
        stage.text(
            stage.part([0.72, 0.48], [1.0, 0.55]),
            &format!("bar {} of the phrase", phrase.bar),
            0.55,
            Ink::Muted,
        );
    }

    beat_lights(&stage.painter, stage.part([0.0, 0.58], [0.42, 1.0]), present.beat);
    stage.meter(
        [0.43, 0.58],
        [1.0, 0.78],
        present.energy,
        Ink::Accent,
        &format!("Energy {:.0} %", 100.0 * present.energy),
    );
    let level_db = 20.0 * level.peak.log10();
    let level_text = fault.map_or_else(|| format!("Input {:.0} dB", level_db.max(-99.0)), str::to_owned);
    stage.meter([0.43, 0.8], [1.0, 1.0], 1.0 - level_db / METER_FLOOR_DB, level_ink, &level_text);

    if let Some((alert, left)) = present.flash {
        let opacity = left.sqrt();
        stage.painter.rect_filled(stage.area, 8.0, color(Ink::White).gamma_multiply(0.9 * opacity));
        let font = FontId::proportional((stage.area.width() / 8.0).round());
        let name = alert.kind.name().to_uppercase();
        stage.painter.text(
            stage.area.center(),
            Align2::CENTER_CENTER,
            name,
            font,
            color(Ink::Black).gamma_multiply(opacity),
        );
    }
    response.widget_info(|| {
        let phrase = phrase_text(present).unwrap_or_default();
        WidgetInfo::labeled(
            Role::Label,
            true,
            format!("{bpm} BPM. {title} {label}. {phrase}. {caption}: {count}. {level_text}"),
        )
    });
}

fn level_fault(ui: &Ui, level: &InputLevel) -> (Option<&'static str>, Ink) {
    // Both faults change with the clock alone, so they ask for their own repaint.
    let is_fresh = |since: Instant| {
        HOLD.checked_sub(since.elapsed()).inspect(|&left| ui.ctx().request_repaint_after(left)).is_some()
    };
    if level.clipped_at.is_some_and(is_fresh) {
        (Some("CLIPPING"), Ink::Warning)
    } else if level.quiet_since.map_or(level.peak == 0.0, |since| !is_fresh(since)) {
        (Some("NO SIGNAL"), Ink::Warning)
    } else {
        (None, Ink::Muted)
    }
}

/// Places things by their share of the page.
struct Stage {
    painter: Painter,
    area: Rect,
}

impl Stage {
    fn part(&self, from: [f32; 2], to: [f32; 2]) -> Rect {
        Rect::from_min_max(self.area.lerp_inside(from), self.area.lerp_inside(to))
    }

    fn tile(&self, from: [f32; 2], to: [f32; 2], fill: Ink, caption: &str) -> Rect {
        let rect = self.part(from, to);
        self.painter.rect_filled(rect, 8.0, color(fill));
        let ink = if fill == Ink::Surface { Ink::Muted } else { Ink::Black };
        self.text(self.part([from[0], from[1] + 0.02], [to[0], from[1] + 0.1]), caption, 0.65, ink);
        rect
    }

    /// Text of a share of the rectangle's height, or less where it would be too wide.
    fn text(&self, rect: Rect, text: &str, share: f32, ink: Ink) {
        let tallest = (share * rect.height()).round().max(1.0);
        let trial = self.painter.layout_no_wrap(text.to_owned(), FontId::proportional(tallest), color(ink));
        let size = (tallest * (0.86 * rect.width() / trial.size().x).min(1.0)).round().max(1.0);
        self.painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(size), color(ink));
    }

    fn meter(&self, from: [f32; 2], to: [f32; 2], share: f32, ink: Ink, text: &str) {
        let rect = self.part(from, to);
        self.painter.rect_filled(rect, 8.0, color(Ink::Surface));
        let filled = Rect::from_min_max(
            rect.min,
            pos2(rect.left() + share.clamp(0.0, 1.0) * rect.width(), rect.bottom()),
        );
        self.painter.rect_filled(filled, 8.0, color(ink).gamma_multiply(0.45));
        self.text(rect, text, 0.5, if ink == Ink::Warning { ink } else { Ink::White });
    }
}
