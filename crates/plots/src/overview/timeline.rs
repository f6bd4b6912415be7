//! Sections, waveform, rhythmogram and novelty on one time axis.

use super::curve::ThinnedCurve;
use super::rhythmogram::RhythmogramImage;
use super::waveform::WaveformImage;
use crate::figure::{Axis, Dot, Figure, Ink, Mark, Panel, Pen, Shape, Tick, Ticks};
use rhythmoscope::{ChangeKind, Column, Label, Role};
use rhythmoscope_timeline::{History, Present, SectionMarker};

/// An alert stands as a dashed line for as long as a boundary may still confirm it.
const ALERT_WAIT_S: f64 = 8.0;
/// A boundary this near confirms an alert.
const ALERT_REACH_S: f64 = 2.0;
/// In a wider view, downbeats would run together and are left out.
const WIDEST_WITH_BARS_S: f64 = 150.0;
/// About so many letters fit across the narrowest timeline.
const LETTERS_ACROSS: f64 = 130.0;
/// In a wider view, the markers' lines would hide the rhythmogram.
const MOST_MARKER_LINES: usize = 60;

/// Builds the timeline, and keeps its heat map and curves from one frame to the next.
#[derive(Default)]
pub struct Timeline {
    waveform: WaveformImage,
    rhythmogram: RhythmogramImage,
    novelty: ThinnedCurve,
    energy: ThinnedCurve,
}

impl Timeline {
    /// The panel of the sections, in [`Timeline::live`].
    pub const SECTIONS_PANEL: usize = 0;

    /// A stretch of a running history, with its playhead and unconfirmed alerts.
    pub fn live(&mut self, history: &History, range_s: [f64; 2]) -> Figure {
        let [sections, mut rhythmogram, novelty] = self.panels(history, range_s);
        let mut waveform = self.waveform.panel(&history.waveform, rhythmogram.x.clone());
        let is_marker_line = |mark: &&Mark| matches!(mark, Mark::Rule { .. });
        waveform.marks.extend(rhythmogram.marks.iter().filter(is_marker_line).cloned());
        if history.columns.within(range_s).next().is_none() {
            rhythmogram.waiting = Some(match history.heard_s() {
                0.0 => "Waiting for music".to_owned(),
                heard_s if heard_s < Column::WINDOW_S => {
                    format!("Listening: {} s more", (Column::WINDOW_S - heard_s).ceil())
                }
                _ => "Nothing was heard here".to_owned(),
            });
        }
        let mut figure =
            Figure::stack([(1.2, sections), (2.2, waveform), (6.0, rhythmogram), (1.9, novelty)]);
        let now_s = history.now_s();
        let is_confirmed = |time_s: f64| {
            history
                .markers
                .at(time_s + ALERT_REACH_S)
                .is_some_and(|marker| marker.time_s > time_s - ALERT_REACH_S)
        };
        for (time_s, alert) in history.alerts.within([now_s - ALERT_WAIT_S, now_s]) {
            if !is_confirmed(time_s) {
                let rule = Mark::Rule { x: time_s, pen: Pen::new(Ink::White, 1.5).dashed() };
                figure.panels.iter_mut().for_each(|panel| panel.marks.push(rule.clone()));
                figure.panels[2].marks.push(Mark::text_after(
                    [time_s, 1.9],
                    format!("{}?", alert.kind.name()),
                    Ink::White,
                ));
            }
        }
        let drop_s = Present::of(history).drop_in_s.map(|wait_s| now_s + wait_s);
        for panel in &mut figure.panels {
            panel.marks.extend(drop_s.map(|x| Mark::Rule { x, pen: Pen::new(Ink::Warning, 1.5).dashed() }));
            panel.marks.push(Mark::Rule { x: now_s, pen: Pen::new(Ink::Accent, 1.5) });
        }
        figure
    }

    pub(crate) fn whole_piece(&mut self, history: &History) -> Figure {
        let panels = self.panels(history, [0.0, history.now_s().max(1.0)]);
        let mut figure = Figure::stack([1.0, 7.5, 2.2].into_iter().zip(panels));
        if history.now_s() < Column::WINDOW_S {
            figure.panels[1].waiting = Some(format!("A rhythmogram needs {} s of music", Column::WINDOW_S));
        }
        figure
    }

    /// The sections, the rhythmogram and the novelty.
    fn panels(&mut self, history: &History, range_s: [f64; 2]) -> [Panel; 3] {
        let time = time_axis(history, range_s);
        let mut rhythmogram = Panel {
            hint: "A bright line is a duration that keeps repeating: the beat, its parts and the bar. \
                   Where the lines change, the rhythm does.",
            marks: vec![Mark::Heatmap(self.rhythmogram.heatmap(&history.columns, range_s))],
            ..Panel::new(time.clone().hidden(), Axis::linear("Lag", "s", [0.0, 2.0]).with_bpm())
        };
        let mut novelty = Panel {
            hint: "The shaded curve peaks where the music after a moment differs from the music before it. \
                   The grey line is its energy.",
            legend: vec![("novelty", Ink::Accent), ("energy", Ink::Muted)],
            ..Panel::new(time, Axis::linear("Novelty", "", [0.0, 1.05]))
        };
        let energy = Pen::new(Ink::Muted, 1.0);
        novelty.marks.extend(
            self.energy.runs(&history.energy, range_s).map(|points| Mark::Line { points, pen: energy }),
        );
        novelty.marks.extend(
            self.novelty
                .runs(&history.novelty, range_s)
                .map(|points| Mark::Area { points, ink: Ink::Accent }),
        );

        let in_view =
            history.markers.iter().filter(|marker| (range_s[0]..=range_s[1]).contains(&marker.time_s));
        if in_view.clone().count() <= MOST_MARKER_LINES {
            for marker in in_view {
                rhythmogram
                    .marks
                    .push(Mark::Rule { x: marker.time_s, pen: Pen::new(Ink::White, 1.2).faded(0.8) });
                novelty.marks.push(Mark::Rule { x: marker.time_s, pen: Pen::new(marker_ink(marker), 1.5) });
            }
        }
        if range_s[1] - range_s[0] <= WIDEST_WITH_BARS_S {
            let downbeats = history.beats.within(range_s).filter(|(_, beat)| beat.bar_position == 1);
            let tick =
                |(x, _)| Mark::Line { points: vec![[x, 0.95], [x, 1.05]], pen: Pen::new(Ink::Muted, 1.0) };
            novelty.marks.extend(downbeats.map(tick));
        }
        [sections_panel(history, range_s), rhythmogram, novelty]
    }
}

/// A section's colour, the same in every view: that of its role, or else of its letter.
pub fn section_ink(role: Option<Role>, label: Option<Label>) -> Ink {
    Ink::Category(match (role, label) {
        (Some(Role::Intro), _) => 2,
        (Some(Role::Verse), _) => 1,
        (Some(Role::Build), _) => 5,
        (Some(Role::Chorus | Role::Drop), _) => 3,
        (Some(Role::Bridge | Role::Breakdown), _) => 0,
        (Some(Role::Solo), _) => 6,
        (Some(Role::Outro), _) => 4,
        (None, Some(label)) => usize::from(label.0),
        _ => return Ink::Muted,
    })
}

fn marker_ink(marker: &SectionMarker) -> Ink {
    section_ink(marker.role, marker.label.filter(|_| marker.kind != ChangeKind::Silence))
}

/// The sections as a strip of named blocks, without a time axis of its own.
pub fn sections_panel(history: &History, [from_s, to_s]: [f64; 2]) -> Panel {
    let letter_s = (to_s - from_s) / LETTERS_ACROSS;
    let mut marks = Vec::new();
    for (marker, end_s) in history.markers.sections(history.extent_s()[1]) {
        if end_s < from_s || marker.time_s > to_s {
            continue;
        }
        marks.push(Mark::Block {
            x: [marker.time_s, end_s],
            y: [0.0, 1.0],
            ink: marker_ink(marker),
            opacity: 0.9,
        });
        let start_s = marker.time_s.max(from_s);
        let room = ((end_s - start_s) / letter_s - 1.0) as usize;
        if room > 0 {
            marks.push(Mark::Block {
                x: [marker.time_s, end_s],
                y: [0.0, 0.3 * f64::from(marker.energy)],
                ink: Ink::Black,
                opacity: 0.3,
            });
            marks.push(Mark::Rule { x: marker.time_s, pen: Pen::new(Ink::Background, 2.0) });
            marks.push(Mark::text_after([start_s, 0.6], fitted_title(marker, room), Ink::Black));
        }
        if marker.edited {
            let shape = if marker.locked { Shape::Disc } else { Shape::Ring };
            marks.push(Mark::Dots(vec![Dot { shape, ..Dot::new([marker.time_s, 0.15], 3.0, Ink::White) }]));
        }
    }
    Panel {
        hint: "The sections, coloured by role. A tune that returns gets its letter again, and the dark band grows with the energy.",
        marks,
        ..Panel::new(Axis::time([from_s, to_s]).hidden(), Axis::blank([0.0, 1.0]))
    }
}

/// A title of `room` letters at most, so that it never runs over the next section's.
fn fitted_title(marker: &SectionMarker, room: usize) -> String {
    match (marker.title(), &marker.name, marker.label) {
        (title, ..) if title.chars().count() <= room => title,
        (_, None, Some(label)) => {
            Some(label.to_string()).filter(|text| text.len() <= room).unwrap_or_default()
        }
        (title, ..) => title.chars().take(room - 1).chain(['…']).collect(),
    }
}

/// Time, counted in the host's bars where it gives them.
pub fn time_axis(history: &History, [from_s, to_s]: [f64; 2]) -> Axis {
    let clock = Axis::time([from_s, to_s]);
    let (Some(first), Some(last)) = (history.bars_at(from_s), history.bars_at(to_s)) else { return clock };
    let [from_bar, to_bar] = [first.bars_at(from_s), last.bars_at(to_s)];
    let step = (((to_bar - from_bar) / 14.0).ceil().clamp(1.0, 1e6) as u32).next_power_of_two();
    let mut anchors = history.bars.within([from_s, to_s]).map(|(_, anchor)| anchor).peekable();
    let mut anchor = first;
    let bars = std::iter::successors(Some((from_bar / f64::from(step)).ceil() * f64::from(step)), |bar| {
        Some(bar + f64::from(step))
    });
    let tick = |bar: f64| {
        while let Some(next) = anchors.next_if(|next| next.bars <= bar) {
            anchor = next;
        }
        Tick { value: anchor.time_of(bar), text: format!("{}", bar + 1.0) }
    };
    let ticks = bars.take_while(|&bar| bar <= to_bar).take(16).map(tick).collect();
    Axis { ticks: Ticks::At(ticks), label: Some("Bar"), ..clock }
}
