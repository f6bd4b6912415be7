//! Phase, raster and ratio plots (§2.1).

use super::ratio::{ratio_axis, rhythm_ratio};
use super::ruler::{Ruler, note_hidden};
use super::{density, overlay};
use crate::figure::{Axis, Ink, Mark, Panel, Pen, Scale, Tick, Ticks};
use rhythmoscope::segments::Sorted;
use rhythmoscope::segments::{Analysis, Segment};

pub(super) fn phase(analysis: &Analysis) -> Panel {
    let ruler = Ruler::of_intervals(analysis);
    let (x, y) = (ruler.axis("First interval"), ruler.axis("Second interval"));
    let place = |pair: &[f64]| [ruler.measure(pair[0]), ruler.measure(pair[1])];

    let isochrony = x.range.map(|end| [end, end]).into();
    let mut marks = vec![Mark::Line { points: isochrony, pen: Pen::new(Ink::Muted, 1.0).dashed() }];
    marks.extend(overlay::trajectories(analysis, place));
    marks.push(overlay::scatter(analysis, place));
    marks.extend(overlay::network(analysis, [&x, &y], place));
    marks.extend(note_hidden(
        count_beyond(analysis, &ruler, x.range[1]),
        [x.scale.value(x.range, 0.5), y.range[1]],
    ));
    Panel {
        title: "Phase".into(),
        hint: "Each interval against the one before it. Even playing lies on the diagonal, and playing \
               on a grid makes a grid.",
        marks,
        ..Panel::new(x, y)
    }
}

pub(super) fn raster(analysis: &Analysis) -> Panel {
    let ruler = Ruler::of_intervals(analysis);
    let mut segments: Vec<Segment> = analysis.segments().collect();
    segments.sort_by(|a, b| a.duration_s().total_cmp(&b.duration_s()));
    let dot = overlay::dot_maker(analysis);
    let dots = segments.iter().enumerate().flat_map(|(rank, segment)| {
        let [first, second] = [0, 1].map(|place| ruler.measure(segment.intervals_s[place]));
        let height = 100.0 * (rank as f64 + 0.5) / segments.len() as f64;
        [-first.min(second), first.max(second)].map(|x| dot(segment, [x, height]))
    });

    let half = ruler.axis("Shorter interval to the left, longer to the right");
    let end = half.range[1];
    let y = Axis::linear("Rank by duration", "%", [0.0, 104.0]);
    let mut marks = vec![Mark::Rule { x: 0.0, pen: Pen::new(Ink::Muted, 1.0) }, Mark::Dots(dots.collect())];
    marks.extend(note_hidden(count_beyond(analysis, &ruler, end), [-end / 2.0, y.range[1]]));
    Panel {
        title: "Raster".into(),
        hint: "Pairs of intervals from the fastest at the bottom to the slowest at the top. A pair is \
               even where its two dots mirror each other.",
        marks,
        ..Panel::new(Axis { range: [-end, end], scale: Scale::Linear, ticks: mirrored_ticks(end), ..half }, y)
    }
}

/// Round numbers that count outwards on both sides of 0.
fn mirrored_ticks(end: f64) -> Ticks {
    let decade = 10f64.powf((end / 2.0).log10().floor());
    let step = decade
        * if end > 10.0 * decade {
            5.0
        } else if end > 5.0 * decade {
            2.0
        } else {
            1.0
        };
    let decimals = (-decade.log10().round()).max(0.0) as usize;
    let values = (0..=(end / step) as u32).map(|count| f64::from(count) * step);
    let pair =
        |value: f64| [value, -value].map(|side| Tick { value: side, text: format!("{value:.decimals$}") });
    Ticks::At(values.flat_map(pair).collect())
}

pub(super) fn ratio_density(analysis: &Analysis) -> Panel {
    let ratios = Sorted::new(analysis.segments().map(|segment| rhythm_ratio(segment.intervals_s)));
    let points = density::along(&ratio_axis(), &ratios);
    let y = Axis::linear("Density", "", density::range(&points));
    Panel {
        title: "Rhythm ratios".into(),
        hint: "How often each ratio of two successive intervals occurs, at any tempo. A narrow peak is \
               a ratio played precisely.",
        marks: vec![Mark::Area { points, ink: Ink::Accent }],
        ..Panel::new(ratio_axis(), y)
    }
}

fn count_beyond(analysis: &Analysis, ruler: &Ruler, end: f64) -> usize {
    analysis.segments().filter(|segment| segment.intervals_s.iter().any(|&x| ruler.measure(x) > end)).count()
}
