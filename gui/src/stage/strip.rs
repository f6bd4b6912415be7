//! The strip of sections: all of a known track's, or else those that were heard lately.

use super::tiles::Tiles;
use crate::theme::color;
use egui::{Rect, Shape, Stroke, vec2};
use rhythmoscope::Label;
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_plots::overview::section_ink;
use rhythmoscope_session::NowPlaying;
use rhythmoscope_timeline::History;

/// The strip shows this much of the past.
const PAST_S: f64 = 240.0;
/// The share of the strip's height that the marks of drops take.
const MARKS: f32 = 0.24;

/// The sections of the last minutes, with now at the right.
pub(super) fn past(tiles: &Tiles, history: &History) {
    let now_s = history.now_s();
    let share = |time_s: f64| (1.0 + (time_s - now_s) / PAST_S).clamp(0.0, 1.0) as f32;
    tiles.fill(tiles.area, Ink::Surface);
    let sections =
        history.markers.sections(now_s).map(|(marker, end_s)| (marker, share(marker.time_s), share(end_s)));
    let mut first = 1.0_f32;
    for (marker, from, to) in sections.filter(|&(_, from, to)| from < to) {
        let ink = section_ink(marker.role, marker.label);
        block(tiles, tiles.part([from, 0.0], [to, 1.0]), ink, marker.title(), marker.label);
        first = first.min(from);
    }
    if first > 0.3 {
        tiles.text(tiles.part([0.0, 0.0], [0.3, 1.0]), "The last 4 minutes", 0.4, Ink::Muted);
    }
}

/// The whole track, with a mark over each drop. What has been played is dim, and so is all while the place is unsure.
pub(super) fn track(tiles: &Tiles, NowPlaying { track, position_s, is_sure, .. }: &NowPlaying) {
    let share = |time_s: f64| (time_s / track.duration_s).clamp(0.0, 1.0) as f32;
    for section in &track.sections {
        let rect = tiles.part([share(section.start), MARKS], [share(section.end), 1.0]);
        block(tiles, rect, section_ink(Some(section.role), None), section.role.title(), Some(section.label));
    }
    let size = 0.85 * MARKS * tiles.area.height();
    for drop_s in track.drops_s() {
        let tip = tiles.area.lerp_inside([share(drop_s), MARKS]);
        let corners = vec![tip, tip + vec2(-0.7 * size, -size), tip + vec2(0.7 * size, -size)];
        tiles.painter.add(Shape::convex_polygon(corners, color(Ink::Warning), Stroke::NONE));
    }
    let dim = tiles.part([0.0, 0.0], [if *is_sure { share(*position_s) } else { 1.0 }, 1.0]);
    tiles.painter.rect_filled(dim, 0.0, color(Ink::Background).gamma_multiply(0.55));
    if *is_sure {
        let ends = [dim.right_top(), dim.right_bottom()];
        tiles.painter.line_segment(ends, Stroke::new(9.0, color(Ink::Background)));
        tiles.painter.line_segment(ends, Stroke::new(5.0, color(Ink::White)));
    }
}

/// With its title where that fits, or else its letter.
fn block(tiles: &Tiles, place: Rect, ink: Ink, title: String, label: Option<Label>) {
    let rect = place.shrink2(vec2(1.0, 0.0));
    tiles.fill(rect, ink);
    let titles = [title, label.map(|label| label.to_string()).unwrap_or_default()];
    let fits = |title: &&String| 0.3 * rect.height() * (title.chars().count() + 1) as f32 <= rect.width();
    titles.iter().find(fits).inspect(|title| tiles.text(rect, title, 0.55, Ink::Black));
}
