//! The open track's picture: all of it in a thin lane, and a stretch with its grid and its cues.

use super::deck::DeckState;
use super::scale::TimeScale;
use super::section_band::{self, SectionGesture};
use super::section_tools::SectionTools;
use super::widgets::{rgb, section_color, text_on};
use crate::color;
use egui::{
    Align2, CursorIcon, FontId, Mesh, Painter, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2,
    vec2,
};
use rhythmoscope_formats::dj::Cue;
use rhythmoscope_library::Track;
use rhythmoscope_plots::figure::{Ink, clock_text};
use rhythmoscope_timeline::WaveformCell;

const OVERVIEW_HEIGHT: f32 = 30.0;
/// Of the sections' names, the cues' flags and the time axis.
const BAND_HEIGHT: f32 = 17.0;
const SHORTEST_SPAN_S: f64 = 2.0;
/// A column averages no more cells than this, so that hours cost as little as minutes.
const MOST_CELLS: usize = 64;
/// Grid lines that would lie closer than so many points are left out.
const CLOSEST_LINES: f32 = 7.0;
const TICKS_S: [f64; 9] = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 300.0, 900.0];

/// What the user did in the picture.
pub(super) enum Gesture {
    Seek(f64),
    Press(Cue),
    Move(Cue, f64),
    Section(SectionGesture),
}

/// What is drawn.
pub(super) struct Picture<'a> {
    pub track: &'a Track,
    pub cues: &'a [Cue],
    pub selected: Option<&'a Cue>,
    pub sections: SectionTools<'a>,
    pub beats: &'a [(f64, bool)],
    pub deck: &'a DeckState,
    /// Where a time lands.
    pub snapped: &'a dyn Fn(f64) -> f64,
}

#[derive(Default)]
pub(super) struct Lanes {
    start_s: f64,
    /// `None` for the whole track.
    span_s: Option<f64>,
    /// Where the playhead was in the last frame.
    playhead_s: f64,
    /// The level that fills a lane, and for how many cells it was found.
    highest: (f32, usize),
}

impl Lanes {
    /// By a factor, around a time.
    pub fn zoom(&mut self, factor: f64, around_s: f64, duration_s: f64) {
        let before_s = self.span_s.unwrap_or(duration_s);
        let span_s = (before_s / factor).max(SHORTEST_SPAN_S);
        self.start_s = around_s - (around_s - self.start_s) * span_s / before_s;
        self.span_s = Some(span_s).filter(|&span_s| span_s < duration_s);
    }

    pub fn ui(&mut self, ui: &mut Ui, height: f32, picture: &Picture) -> Option<Gesture> {
        let (duration_s, playhead_s) = (picture.track.duration_s.max(1e-3), picture.deck.position_s);
        let (thin, over) =
            ui.allocate_exact_size(vec2(ui.available_width(), OVERVIEW_HEIGHT), Sense::click_and_drag());
        let (tall, under) =
            ui.allocate_exact_size(vec2(thin.width(), height - OVERVIEW_HEIGHT), Sense::click_and_drag());
        under.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Waveform"));
        let whole = TimeScale { rect: thin, start_s: 0.0, span_s: duration_s };
        let near = |lanes: &Self| TimeScale {
            rect: tall,
            start_s: lanes.start_s,
            span_s: lanes.span_s.unwrap_or(duration_s),
        };

        if let Some(pointer) = under.hover_pos() {
            let wheel = ui.input(|input| input.smooth_scroll_delta);
            self.zoom(f64::from(wheel.y / 200.0).exp(), near(self).time_at(pointer.x), duration_s);
            self.start_s = near(self).time_at(tall.left() - wheel.x - under.drag_delta().x);
        }
        let span_s = near(self).span_s;
        let has_moved = std::mem::replace(&mut self.playhead_s, playhead_s) != playhead_s;
        if let Some(pointer) = over.interact_pointer_pos() {
            self.start_s = whole.time_at(pointer.x) - span_s / 2.0;
        } else if has_moved
            && ui.ctx().dragged_id().is_none()
            && !(0.0..span_s).contains(&(playhead_s - self.start_s))
        {
            self.start_s = playhead_s - 0.15 * span_s;
        }
        self.start_s = self.start_s.min(duration_s - span_s).max(0.0);

        if self.highest.1 != picture.deck.cells.len() {
            let level = |cells: &[WaveformCell]| WaveformCell::stacked_levels(cells.iter().copied())[0];
            let new = picture.deck.cells.get(self.highest.1..).unwrap_or_default();
            self.highest =
                (new.chunks(2).map(level).fold(self.highest.0, f32::max), picture.deck.cells.len());
        }
        self.draw_whole(&ui.painter_at(thin), whole, near(self), picture);
        self.draw_near(&ui.painter_at(tall), near(self), picture);
        let seek = |(response, scale): (&egui::Response, TimeScale)| {
            let pointer = response.interact_pointer_pos().filter(|_| response.clicked())?;
            Some(Gesture::Seek((picture.snapped)(scale.time_at(pointer.x))))
        };
        let in_band = section_band::ui(ui, near(self), BAND_HEIGHT, picture.sections).map(Gesture::Section);
        flags(ui, near(self), picture)
            .or(in_band)
            .or([(&over, whole), (&under, near(self))].into_iter().find_map(seek))
    }

    fn draw_whole(&self, painter: &Painter, scale: TimeScale, near: TimeScale, picture: &Picture) {
        let (wave, strip) = scale.rect.split_top_bottom_at_y(scale.rect.bottom() - 4.0);
        painter.rect_filled(scale.rect, 0.0, color(Ink::Surface));
        self.waveform(painter, TimeScale { rect: wave, ..scale }, picture.deck);
        for section in &picture.track.sections {
            painter.rect_filled(
                scale.between(section.start, section.end, strip),
                0.0,
                section_color(section),
            );
        }
        let window = scale.between(near.start_s, near.start_s + near.span_s, scale.rect);
        painter.rect_stroke(window, 0.0, Stroke::new(1.0, color(Ink::Accent)), StrokeKind::Inside);
        painter.vline(
            scale.x_of(picture.deck.position_s),
            scale.rect.y_range(),
            Stroke::new(1.5, color(Ink::White)),
        );
    }

    fn draw_near(&self, painter: &Painter, scale: TimeScale, picture: &Picture) {
        let rest = scale.rect.with_min_y(scale.rect.top() + BAND_HEIGHT);
        let (wave, axis) = rest.split_top_bottom_at_y(rest.bottom() - BAND_HEIGHT);
        painter.rect_filled(wave, 0.0, color(Ink::Surface));
        self.waveform(
            painter,
            TimeScale { rect: wave.with_min_y(wave.top() + BAND_HEIGHT), ..scale },
            picture.deck,
        );
        grid_lines(painter, TimeScale { rect: wave, ..scale }, picture.beats);
        let tick_s = TICKS_S.into_iter().find(|tick_s| scale.span_s / tick_s < 12.0).unwrap_or(3_600.0);
        for tick in (scale.start_s / tick_s) as u32..=((scale.start_s + scale.span_s) / tick_s) as u32 {
            let (time_s, muted) = (f64::from(tick) * tick_s, color(Ink::Muted));
            painter.vline(scale.x_of(time_s), axis.top()..=axis.top() + 5.0, Stroke::new(1.0, muted));
            painter.text(
                pos2(scale.x_of(time_s) + 3.0, axis.center().y),
                Align2::LEFT_CENTER,
                clock_text(time_s, 0),
                FontId::proportional(11.0),
                muted,
            );
        }
        painter.vline(
            scale.x_of(picture.deck.position_s),
            rest.y_range(),
            Stroke::new(2.0, color(Ink::White)),
        );
    }

    /// From the outside in: the bass, the middle and the treble.
    fn waveform(&self, painter: &Painter, scale: TimeScale, deck: &DeckState) {
        let (mut mesh, gain) = (Mesh::default(), 0.5 * scale.rect.height() / self.highest.0.max(1e-3));
        let cell_at = |x: f32| (scale.time_at(x) / deck.cell_s) as usize;
        for left in (0..scale.rect.width() as usize).map(|column| scale.rect.left() + column as f32) {
            let (first, end) = (cell_at(left), cell_at(left + 1.0));
            let Some(cells) = deck.cells.get(first..end.max(first.saturating_add(1))) else { break };
            let levels = WaveformCell::stacked_levels(
                cells.iter().step_by(cells.len().div_ceil(MOST_CELLS).max(1)).copied(),
            );
            for (band, level) in levels.into_iter().enumerate() {
                let bar = Rect::from_center_size(
                    pos2(left + 0.5, scale.rect.center().y),
                    vec2(1.0, 2.0 * gain * level),
                );
                mesh.add_colored_rect(bar, color(Ink::Band(band)));
            }
        }
        painter.add(mesh);
    }
}

/// Bar lines are numbered, so that they differ from beats by more than their brightness.
fn grid_lines(painter: &Painter, scale: TimeScale, beats: &[(f64, bool)]) {
    let Some(&[(first_s, _), (second_s, _)]) = beats.first_chunk() else { return };
    let beat_width = scale.x_of(second_s) - scale.x_of(first_s);
    let bars_apart = |width: f32| ((width / (4.0 * beat_width)).ceil() as u32).next_power_of_two();
    let mut bar = 0_u32;
    for &(time_s, is_downbeat) in beats {
        bar += u32::from(is_downbeat);
        let (x, is_every) = (scale.x_of(time_s), |bars: u32| is_downbeat && (bar - 1).is_multiple_of(bars));
        if scale.rect.x_range().contains(x)
            && (beat_width >= CLOSEST_LINES || is_every(bars_apart(2.0 * CLOSEST_LINES)))
        {
            let ink = color(Ink::White).gamma_multiply(if is_downbeat { 0.55 } else { 0.2 });
            painter.vline(x, scale.rect.y_range(), Stroke::new(1.0, ink));
            if is_every(bars_apart(32.0)) {
                painter.text(
                    pos2(x + 2.0, scale.rect.bottom()),
                    Align2::LEFT_BOTTOM,
                    bar,
                    FontId::proportional(10.0),
                    color(Ink::Foreground),
                );
            }
        }
    }
}

/// A flag for each cue, to click or to drag.
fn flags(ui: &Ui, scale: TimeScale, picture: &Picture) -> Option<Gesture> {
    let (painter, mut gesture) = (ui.painter_at(scale.rect), None);
    let lane = scale.rect.shrink2(vec2(0.0, BAND_HEIGHT));
    for (index, cue) in picture.cues.iter().enumerate() {
        let text = cue.pad.map_or(cue.name.clone(), |pad| format!("{} {}", pad + 1, cue.name));
        let (fill, font) =
            (if cue.pad.is_some() { rgb(cue.color) } else { color(Ink::Grid) }, FontId::proportional(12.0));
        let label = painter.layout_no_wrap(text.clone(), font, text_on(fill));
        // Of cues in one place, the later hang lower.
        let tier = picture.cues[..index]
            .iter()
            .rev()
            .take_while(|other| scale.x_of(cue.time_s) - scale.x_of(other.time_s) < 14.0)
            .count();
        let size = vec2((label.size().x + 8.0).min(140.0), BAND_HEIGHT - 1.0);
        let flag_at = |time_s| {
            Rect::from_min_size(pos2(scale.x_of(time_s), lane.top() + 1.0 + BAND_HEIGHT * tier as f32), size)
        };

        let id = ui.scope_id().with(("cue", index));
        let response = ui.interact(flag_at(cue.time_s).intersect(lane), id, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Cue {text}")));
        let response = response
            .on_hover_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text(format!("{}: click to play, drag to move", cue.name));
        // Kept, because the press is forgotten by the frame of its release.
        if let Some(press) =
            ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started())
        {
            ui.data_mut(|data| data.insert_temp(id, scale.time_at(press.x) - cue.time_s));
        }
        let pointer =
            response.interact_pointer_pos().filter(|_| response.dragged() || response.drag_stopped());
        let grip_s = ui.data(|data| data.get_temp(id)).unwrap_or(0.0);
        let time_s =
            pointer.map_or(cue.time_s, |pointer| (picture.snapped)(scale.time_at(pointer.x) - grip_s));
        if response.clicked() {
            gesture = Some(Gesture::Press(cue.clone()));
        } else if response.drag_stopped() {
            gesture = Some(Gesture::Move(cue.clone(), time_s));
        }

        if let Some(loop_s) = cue.loop_s {
            painter.rect_filled(
                scale.between(time_s, time_s + loop_s, lane),
                0.0,
                rgb(cue.color).gamma_multiply(0.15),
            );
        }
        let flag = flag_at(time_s);
        painter.vline(flag.left(), lane.y_range(), Stroke::new(1.5, rgb(cue.color)));
        let outline =
            Stroke::new(1.0, color(if picture.selected == Some(cue) { Ink::White } else { Ink::Background }));
        painter.rect(flag, 2.0, fill, outline, StrokeKind::Outside);
        painter.with_clip_rect(flag.intersect(lane)).galley(flag.min + vec2(4.0, 1.0), label, fill);
    }
    gesture
}
