//! Impulses, scaleogram, phaseogram, phase congruency and skeleton over one time axis, as in Smith's figures 5 and 9.

use super::pictures::{WaveletPictures, period_axis};
use crate::figure::{Align, Axis, Dot, Figure, Ink, Mark, Panel, Pen, Point, Tick, Ticks};
use rhythmoscope::wavelet::{Analysis, Ridge, SAMPLE_RATE_HZ};

/// A good size for the figure, in points.
pub const SIZE: [f32; 2] = [1000.0, 960.0];
/// About the width of a printed figure in pixels.
const MOST_COLUMNS: f64 = 2400.0;
/// The margin around the rhythm, as a share of its duration, which keeps its ends off the frame.
const MARGIN: f64 = 0.01;
/// Ridges of fewer cycles come of single onsets, and are drawn faintly and without a number.
const LASTING_CYCLES: f64 = 4.0;
/// A slow ridge counts as lasting after this long.
const LASTING_S: f64 = 8.0;
/// At most this many ridges have their number written over them.
const NUMBERED_RIDGES: usize = 12;
/// The height at which taps are drawn over the impulses, as in figure 9.
const TAP_HEIGHT: f64 = 1.2;
/// With more taps than this, the wave of the tactus would be a blur.
const MOST_WAVE_CYCLES: usize = 100;

/// The figure of the stretch between two times, or `None` if the rhythm lies outside it.
pub fn figure(analysis: &Analysis, [from_s, to_s]: [f64; 2]) -> Option<Figure> {
    let [start_s, end_s] =
        [0, analysis.impulses.samples() - 1].map(|sample| analysis.impulses.time_s(sample as f64));
    let margin_s = MARGIN * (end_s.min(to_s) - start_s.max(from_s));
    if margin_s <= 0.0 {
        return None;
    }
    let view_s = [from_s.max(start_s - margin_s), to_s.min(end_s + margin_s)];
    let step = ((view_s[1] - view_s[0]) * SAMPLE_RATE_HZ / MOST_COLUMNS).ceil() as usize;
    let (time, period) = (Axis::linear("Time", "s", view_s), period_axis(&analysis.scales));

    let pictures = WaveletPictures::new(&analysis.impulses, &analysis.scales, view_s, step);
    let [scaleogram, mut phaseogram, congruency] = pictures.panels(&time.clone().hidden(), &period);
    let mut skeleton = skeleton_panel(&analysis.ridges, time.clone(), period, step);
    for points in tactus_lines(analysis, step) {
        let line = |pen| Mark::Line { points: points.clone(), pen };
        phaseogram.marks.extend([line(Pen::new(Ink::White, 3.6)), line(Pen::new(Ink::Black, 1.8))]);
        skeleton.marks.push(line(Pen::new(Ink::Accent, 3.0)));
    }
    let (tactus, view) = (analysis.tactus.ridges[0], [view_s, skeleton.y.range]);
    skeleton.title +=
        &format!(", and the tactus (bold): ridge {tactus}, {}", period_text(analysis.tactus.period));
    skeleton.marks.extend(number(&analysis.ridges[tactus - 1], view, Ink::Accent));
    let lasting = analysis.ridges.iter().filter(|ridge| lasting_share(ridge) >= 1.0);
    let numbers = lasting.filter_map(|ridge| number(ridge, view, Ink::Foreground));
    skeleton.marks.extend(numbers.take(NUMBERED_RIDGES));
    let impulses = impulse_panel(analysis, time.hidden(), step);
    Some(Figure::stack([
        (1.0, impulses),
        (2.6, scaleogram),
        (2.6, phaseogram),
        (1.0, congruency),
        (2.6, skeleton),
    ]))
}

/// One line for each ridge's share of the tactus.
fn tactus_lines(analysis: &Analysis, step: usize) -> Vec<Vec<Point>> {
    let is_joined = |before: &Option<f32>, after: &Option<f32>| match (before, after) {
        (Some(before), Some(after)) => (after / before - 1.0).abs() < 0.05,
        _ => before == after,
    };
    let mut first = 0;
    let line = |run: &[Option<f32>]| {
        let start_s = analysis.impulses.time_s(first as f64);
        first += run.len();
        let periods_s: Vec<f32> = run.iter().map_while(|&period_s| period_s).collect();
        (!periods_s.is_empty()).then(|| trace(start_s, &periods_s, step))
    };
    analysis.tactus.periods_s.chunk_by(is_joined).filter_map(line).collect()
}

fn impulse_panel(analysis: &Analysis, time: Axis, step: usize) -> Panel {
    let is_shown = |time_s: f64| (time.range[0]..=time.range[1]).contains(&time_s);
    let taps: Vec<f64> = analysis.taps.iter().copied().filter(|&tap| is_shown(tap)).collect();
    let mut marks = Vec::new();
    if taps.len() <= MOST_WAVE_CYCLES {
        let points = analysis.tactus_wave().iter().enumerate().step_by(step).filter_map(|(sample, value)| {
            let time_s = analysis.impulses.time_s(sample as f64);
            let swing = if analysis.tactus.periods_s[sample].is_some() { value.arg().cos() } else { -1.0 };
            is_shown(time_s).then_some([time_s, f64::from(0.5 + 0.5 * swing)])
        });
        marks.push(Mark::Line { points: points.collect(), pen: Pen::new(Ink::Accent, 1.0).faded(0.45) });
    }
    // Of the strokes within one column, only the strongest can be seen.
    let column = |time_s| analysis.impulses.sample(time_s) as usize / step;
    for strokes in analysis.impulses.strokes().chunk_by(|a, b| column(a.time_s) == column(b.time_s)) {
        let (time_s, accent) =
            (strokes[0].time_s, strokes.iter().map(|stroke| stroke.accent).fold(0.0, f32::max));
        if is_shown(time_s) {
            let points = vec![[time_s, 0.0], [time_s, f64::from(accent)]];
            marks.push(Mark::Line { points, pen: Pen::new(Ink::Foreground, 1.0) });
        }
    }
    marks.push(Mark::Dots(taps.iter().map(|&tap| Dot::new([tap, TAP_HEIGHT], 2.4, Ink::Accent)).collect()));

    let ticks =
        Ticks::At([0, 1].map(|accent| Tick { value: accent.into(), text: accent.to_string() }).into());
    let accent = Axis { ticks, ..Axis::linear("Accent", "", [0.0, TAP_HEIGHT + 0.2]) };
    Panel { title: "Impulses, and the taps (dots)".to_owned(), marks, ..Panel::new(time, accent) }
}

/// The ridges in view, the stronger the bolder, with a point every `step` samples.
pub(super) fn skeleton_panel(ridges: &[Ridge], time: Axis, period: Axis, step: usize) -> Panel {
    let is_visible = |ridge: &&Ridge| {
        ridge.end > time.range[0] && ridge.start < time.range[1] && ridge.periods_s().len() > 2 * step
    };
    let line = |ridge: &Ridge| {
        let strength = ridge.magnitude.min(1.0) * lasting_share(ridge).min(1.0) as f32;
        let pen = Pen::new(Ink::Foreground, 0.8 + strength).faded(0.25 + 0.75 * strength);
        Mark::Line { points: trace(ridge.start, ridge.periods_s(), step), pen }
    };
    Panel {
        title: "Skeleton".to_owned(),
        hint: "Each line follows one level of the rhythm, and bends with the tempo. Click one to read it.",
        marks: ridges.iter().filter(is_visible).map(line).collect(),
        ..Panel::new(time, period)
    }
}

/// Every `step`th of a ridge's points, and its last.
pub(super) fn trace(start_s: f64, periods_s: &[f32], step: usize) -> Vec<Point> {
    let last = periods_s.len() - 1;
    let point = |index: usize| [start_s + index as f64 / SAMPLE_RATE_HZ, f64::from(periods_s[index])];
    (0..last).step_by(step).chain([last]).map(point).collect()
}

fn lasting_share(ridge: &Ridge) -> f64 {
    (ridge.end - ridge.start) / LASTING_S.min(LASTING_CYCLES * ridge.period)
}

/// A ridge's number, over the middle of what is in view of it.
fn number(ridge: &Ridge, [view_s, periods_s]: [[f64; 2]; 2], ink: Ink) -> Option<Mark> {
    let [from_s, to_s] = [ridge.start.max(view_s[0]), ridge.end.min(view_s[1])];
    let time_s = (from_s + to_s) / 2.0;
    let at = [time_s, ridge.period_at(time_s).filter(|_| from_s < to_s)?];
    let is_at_the_top = 1.5 * at[1] > periods_s[1];
    Some(Mark::Text {
        at,
        offset: [0.0, if is_at_the_top { 8.0 } else { -8.0 }],
        align: Align::Center,
        text: ridge.number.to_string(),
        ink,
    })
}

/// Such as `0.500 s, 120.0 BPM`.
pub fn period_text(period_s: f64) -> String {
    format!("{period_s:.3} s, {:.1} BPM", 60.0 / period_s)
}
