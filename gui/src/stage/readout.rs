//! Tempo, section, countdown, bar and levels.

use super::tiles::Tiles;
use crate::panels::{beat_lights, phrase_text};
use egui::{Rect, Role, Sense, Ui, WidgetInfo};
use rhythmoscope_plots::figure::Ink;
use rhythmoscope_plots::overview::section_ink;
use rhythmoscope_session::{InputLevel, NowPlaying};
use rhythmoscope_timeline::Present;
use std::time::{Duration, Instant};

/// Clipping stays on show for this long, and silence shows after this long.
const HOLD: Duration = Duration::from_millis(1500);
const METER_FLOOR_DB: f32 = -60.0;

pub(super) fn ui(
    ui: &mut Ui,
    area: Rect,
    present: &Present,
    playing: Option<&NowPlaying>,
    level: &InputLevel,
) {
    let (response, stage) =
        (ui.interact(area, ui.scope_id().with("read-out"), Sense::hover()), Tiles::new(ui, area));
    let label = present.label.map_or("–".to_owned(), |label| label.to_string());
    let bpm = present.beat.map_or("–".to_owned(), |beat| format!("{:.1}", beat.bpm));
    let (fault, level_ink) = level_fault(ui, level);

    let tempo = stage.tile([0.0, 0.0], [0.42, 0.68], Ink::Surface, "BPM");
    stage.text(tempo, &bpm, 0.62, Ink::White);

    let (fill, ink) = match present.label {
        Some(_) => (section_ink(present.role, present.label), Ink::Black),
        None => (Ink::Surface, Ink::White),
    };
    let title = present.role.map_or("Section".to_owned(), rhythmoscope::Role::title);
    let section = stage.tile([0.43, 0.0], [0.71, 0.68], fill, "Section");
    stage.text(section, &label, 0.5, ink);
    if present.role.is_some() {
        stage.text(stage.part([0.43, 0.49], [0.71, 0.67]), &title, 0.75, ink);
    }

    let (caption, count, fill, ink) = countdown(present, playing);
    stage.text(stage.tile([0.72, 0.0], [1.0, 0.68], fill, caption), &count, 0.62, ink);
    if let Some(phrase) = present.phrase.filter(|_| fill == Ink::Surface) {
        stage.text(
            stage.part([0.72, 0.54], [1.0, 0.67]),
            &format!("bar {} of the phrase", phrase.bar),
            0.55,
            Ink::Muted,
        );
    }

    beat_lights(&stage.painter, stage.part([0.0, 0.7], [0.42, 1.0]), present.beat);
    stage.meter(
        [0.43, 0.7],
        [1.0, 0.84],
        present.energy,
        Ink::Accent,
        &format!("Energy {:.0} %", 100.0 * present.energy),
    );
    let level_db = 20.0 * level.peak.log10();
    let level_text = fault.map_or_else(|| format!("Input {:.0} dB", level_db.max(-99.0)), str::to_owned);
    stage.meter([0.43, 0.86], [1.0, 1.0], 1.0 - level_db / METER_FLOOR_DB, level_ink, &level_text);

    response.widget_info(|| {
        let phrase = phrase_text(present).unwrap_or_default();
        WidgetInfo::labeled(
            Role::Label,
            true,
            format!("{bpm} BPM. {title} {label}. {phrase}. {caption}: {count}. {level_text}"),
        )
    });
}

/// Its caption, its count, its fill and its ink.
fn countdown(present: &Present, playing: Option<&NowPlaying>) -> (&'static str, String, Ink, Ink) {
    if let Some((wait_s, beat)) = present.drop_in_s.zip(present.beat) {
        let beats = (wait_s * f64::from(beat.bpm) / 60.0).ceil().max(1.0);
        return ("Beats to the drop", beats.to_string(), Ink::Warning, Ink::Black);
    }
    let (caption, bars) = match playing.and_then(bars_to_the_drop) {
        Some(bars) => ("Bars to the drop", Some(bars)),
        None => ("Bars to go", present.countdown().map(usize::from)),
    };
    let ink = if bars == Some(1) { Ink::Warning } else { Ink::White };
    (caption, bars.map_or("–".to_owned(), |bars| bars.to_string()), Ink::Surface, ink)
}

/// Counting the bar that is playing. `None` unless the place is sure, and the track has a grid and a drop to come.
fn bars_to_the_drop(NowPlaying { track, position_s, is_sure, .. }: &NowPlaying) -> Option<usize> {
    let drop_s =
        track.drops_s().find(|drop_s| drop_s > position_s).filter(|_| *is_sure && !track.beats.is_empty())?;
    let between = track.beats.iter().filter(|beat| *position_s < beat.time && beat.time < drop_s);
    Some(1 + between.filter(|beat| beat.bar_position == 1).count())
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
