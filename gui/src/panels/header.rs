//! The pages' names, and the pulse at a glance.

use super::size::size_menu;
use crate::theme::{color, muted, warning};
use crate::{Host, Tab, ViewSettings};
use egui::{
    Align, Align2, FontId, Frame, Layout, Margin, Painter, Rect, RichText, Sense, Stroke, Ui, pos2, vec2,
};
use rhythmoscope::{Beat, Role};
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_plots::overview::section_ink;
use rhythmoscope_timeline::Present;

const TABS: [(Tab, &str, &str); 7] = [
    (Tab::Overview, "Overview", "The rhythm and the sections over time"),
    (Tab::Similarity, "Similarity", "Which moments share a rhythm, and where it changes"),
    (Tab::Segments, "Segments", "Which ratios the intervals form, and how exactly"),
    (Tab::Wavelet, "Wavelet", "Every level of the rhythm at once, bending with the tempo"),
    (Tab::Patterns, "Patterns", "The patterns that the music is built from"),
    (Tab::Stage, "Stage", "Tempo, section and countdown, to read from afar"),
    (Tab::Library, "Library", "Grids and cues for your tracks, to check and to export"),
];

/// In a narrower header the pulse needs its place.
const ROOM_FOR_THE_NAME: f32 = 940.0;

pub(crate) fn header(ui: &mut Ui, view: &mut ViewSettings, present: &Present, host: &dyn Host) {
    ui.horizontal(|ui| {
        size_menu(ui, view);
        if ui.available_width() > ROOM_FOR_THE_NAME {
            ui.label(RichText::new("Rhythmoscope").size(16.0).color(color(Ink::Accent)));
        }
        ui.add_space(8.0);
        for (value, name, hint) in TABS.into_iter().filter(|tab| tab.0 != Tab::Library || host.has_library())
        {
            ui.selectable_value(&mut view.tab, value, name).on_hover_text(hint);
        }
        if !matches!(view.tab, Tab::Stage | Tab::Library) {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| pulse(ui, present));
        }
    });
}

fn pulse(ui: &mut Ui, present: &Present) {
    match present.beat {
        Some(beat) => {
            let hint = format!("The tempo. The tracker is {:.0} % sure.", 100.0 * beat.confidence);
            ui.label(RichText::new(format!("{:5.1} BPM", beat.bpm)).monospace().size(14.0))
                .on_hover_text(hint);
            let (response, painter) = ui.allocate_painter(vec2(76.0, 16.0), Sense::hover());
            beat_lights(&painter, response.rect, Some(beat));
            response.on_hover_text("The beat in the bar");
        }
        None => _ = ui.label(muted("No beat")),
    }
    if present.drop_in_s.is_some() {
        ui.label(warning("Drop coming"));
    } else if let Some(text) = phrase_text(present) {
        ui.label(text)
            .on_hover_text("The bar of the phrase, and the bars to a new section once that is likely");
    }
    if let Some(label) = present.label {
        let letter = RichText::new(label.to_string()).size(14.0).color(color(Ink::Black));
        let tile = Frame::new()
            .fill(color(section_ink(present.role, present.label)))
            .corner_radius(3)
            .inner_margin(Margin::symmetric(8, 1));
        tile.show(ui, |ui| {
            ui.label(letter).on_hover_text(present.role.map_or("The section".into(), Role::title))
        });
    }
}

pub(crate) fn phrase_text(present: &Present) -> Option<String> {
    let countdown = present.countdown().map(|bars| format!("  ·  {bars} to go")).unwrap_or_default();
    present.phrase.map(|phrase| format!("Bar {}{countdown}", phrase.bar))
}

/// A numbered light for each beat of the bar, centred in `rect`.
pub(crate) fn beat_lights(painter: &Painter, rect: Rect, beat: Option<Beat>) {
    let count = beat.map_or(4, |beat| beat.beats_per_bar);
    let pitch = (rect.width() / f32::from(count)).min(1.25 * rect.height());
    for position in 1..=count {
        let center = pos2(
            rect.center().x + pitch * (f32::from(position) - f32::from(count + 1) / 2.0),
            rect.center().y,
        );
        let is_lit = beat.is_some_and(|beat| beat.bar_position == position);
        let fill = match (is_lit, position) {
            (false, _) => Ink::Surface,
            (true, 1) => Ink::White,
            (true, _) => Ink::Accent,
        };
        painter.circle(center, 0.4 * pitch, color(fill), Stroke::new(1.0, color(Ink::Grid)));
        let number = color(if is_lit { Ink::Black } else { Ink::Muted });
        painter.text(
            center,
            Align2::CENTER_CENTER,
            position,
            FontId::proportional((0.55 * pitch).round()),
            number,
        );
    }
}
