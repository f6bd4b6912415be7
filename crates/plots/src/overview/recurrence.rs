//! The layered autocorrelation and its meters.

use crate::figure::{Axis, Dot, Figure, Ink, Mark, Panel, Pen, Shape};
use rhythmoscope::{Curve, Peak, Recurrence};
use rhythmoscope_timeline::History;

/// Each meter shows this much of its past.
const METER_PAST_S: f64 = 30.0;
/// The meter's bar takes this much room after the curve, on the same axis.
const METER_BAR_S: f64 = 2.5;

/// The latest curve, with its five peaks and the grid that they lie on.
pub fn recurrence_curve(curve: &Curve) -> Panel {
    let longest_lag_s = (Curve::LAGS - 1) as f64 * Curve::LAG_STEP_S;
    let mut panel = Panel {
        title: "Recurrence".to_owned(),
        hint: "A peak is a duration that repeats. Dots are the three strongest, rings the first and the one \
               nearest the strongest, and the lines are the grid that fits most peaks.",
        ..Panel::new(
            Axis::linear("Lag", "s", [0.0, longest_lag_s]),
            Axis::linear("Correlation", "", [-0.3, 1.15]),
        )
    };
    let (period_s, subdivision) = (f64::from(curve.recurrence.period), curve.recurrence.subdivision);
    if subdivision == 0 {
        panel.waiting = Some("Waiting for a rhythm that repeats".to_owned());
        return panel;
    }
    panel.title = format!("Recurrence  ·  period {period_s:.2} s, divided by {subdivision}");

    let spacing_s = period_s / f64::from(subdivision);
    for line in 1..=(longest_lag_s / spacing_s) as u32 {
        let opacity = if line % u32::from(subdivision) == 0 { 0.5 } else { 0.16 };
        panel.marks.push(Mark::Rule {
            x: f64::from(line) * spacing_s,
            pen: Pen::new(Ink::Muted, 1.0).faded(opacity),
        });
    }
    let lags = (0..).map(|lag| f64::from(lag) * Curve::LAG_STEP_S);
    let points =
        lags.zip(curve.correlation).map(|(lag_s, correlation)| [lag_s, f64::from(correlation)]).collect();
    panel.marks.push(Mark::Area { points, ink: Ink::Accent });

    let place = |peak: Peak| [f64::from(peak.lag_s), f64::from(peak.height)];
    let highest = curve.peaks.highest.into_iter().flatten().map(place);
    let others = [curve.peaks.nearest, curve.peaks.first].into_iter().flatten().map(place);
    let rings = others.map(|at| Dot { shape: Shape::Ring, ..Dot::new(at, 5.0, Ink::Foreground) });
    panel.marks.push(Mark::Dots(
        highest.clone().map(|at| Dot::new(at, 3.0, Ink::Foreground)).chain(rings).collect(),
    ));
    panel
        .marks
        .extend(highest.zip(1..).map(|(at, rank)| Mark::text_above(at, rank.to_string(), Ink::Foreground)));
    panel
}

/// Crest, flux and gridness, each as a bar beside its recent past.
pub fn meters(history: &History) -> Figure {
    let now_s = history.now_s();
    let past: Vec<_> = (history.recurrence.within([now_s - METER_PAST_S, now_s]))
        .map(|(time_s, recurrence)| {
            (time_s - now_s, [recurrence.crest, recurrence.flux, recurrence.gridness])
        })
        .collect();
    let latest = past.last().map_or([0.0; 3], |&(_, readings)| readings);
    let full_scales = [Recurrence::FULL_CREST, Recurrence::FULL_FLUX, 1.0];
    let texts = [
        ("Crest", 3, "How much the rhythm repeats: high for a steady groove, low for scattered notes."),
        ("Flux", 2, "How fast the rhythm changes: near zero for a loop, high for ever new patterns."),
        (
            "Gridness",
            2,
            "How well the repeating durations fit one grid: 1 for a tight groove, 0 for what chance would give.",
        ),
    ];
    Figure::stack(texts.into_iter().enumerate().map(|(index, (name, decimals, hint))| {
        let (value, full) = (latest[index], full_scales[index]);
        let time = Axis::linear("Past", "s", [-METER_PAST_S, METER_BAR_S]);
        let points = past.iter().map(|(age_s, readings)| [*age_s, f64::from(readings[index])]).collect();
        let bar =
            Mark::Block { x: [0.6, METER_BAR_S], y: [0.0, f64::from(value)], ink: Ink::Accent, opacity: 1.0 };
        let scale =
            Axis { label: Some(""), ..Axis::linear(name, "", [0.0, f64::from(full)]).with_end_ticks() };
        let panel = Panel {
            title: format!("{name}  {value:.decimals$}"),
            hint,
            marks: vec![Mark::Area { points, ink: Ink::Accent }, bar],
            ..Panel::new(if index + 1 < texts.len() { time.hidden() } else { time }, scale)
        };
        (1.0, panel)
    }))
}
