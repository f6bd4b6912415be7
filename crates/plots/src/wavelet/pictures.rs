//! The scaleogram and the phaseogram as heat maps, and the phase congruency. Smith §2.1.

use crate::figure::{Axis, Colormap, Heatmap, Ink, Mark, Panel, Point, Tick, Ticks};
use rhythmoscope::wavelet::{Impulses, SAMPLE_RATE_HZ, SHORTEST_RHYTHM_S, Scales, Scalogram};
use std::sync::Arc;

/// This share of the scaleogram may be brighter than the colours reach.
const SATURATED_SHARE: f64 = 0.005;
/// But by no more than this factor in energy, for a picture that is nearly all rest.
const MOST_SATURATION: f32 = 10.0;
/// The phase is left blank under this magnitude, where the scaleogram is black.
const LEAST_PHASE_MAGNITUDE: f32 = 0.03;
/// It is also left blank where a cycle has fewer columns than this, and would show as moiré.
const LEAST_CYCLE_COLUMNS: f64 = 4.0;

/// The pictures of one stretch of a rhythm.
pub(super) struct WaveletPictures {
    magnitude: Heatmap,
    phase: Heatmap,
    congruency: Vec<Point>,
}

impl WaveletPictures {
    /// Each column stands for `step` samples.
    pub fn new(impulses: &Impulses, scales: &Scales, view_s: [f64; 2], step: usize) -> Self {
        let Scalogram { range_s, energies, phases, congruency, .. } =
            Scalogram::new(impulses, scales, view_s, step);
        let (rows, mut degrees) =
            (scales.count(), phases.into_iter().map(f32::to_degrees).collect::<Vec<_>>());
        let greatest = brightest(&energies, scales);
        let magnitudes: Vec<f32> = energies.iter().map(|energy| (energy / greatest).sqrt()).collect();
        let first_resolved = (0..rows)
            .take_while(|&row| scales.period_s(row) * SAMPLE_RATE_HZ < LEAST_CYCLE_COLUMNS * step as f64)
            .count();
        for (index, (degrees, &magnitude)) in degrees.iter_mut().zip(&magnitudes).enumerate() {
            if magnitude < LEAST_PHASE_MAGNITUDE || index % rows < first_resolved {
                *degrees = f32::NAN;
            }
        }

        let heatmap = |name, values, value_range, colormap| Heatmap {
            name,
            x_range: range_s,
            y_range: period_axis(scales).range,
            rows,
            values,
            value_range,
            colormap,
        };
        let column_s = step as f64 / SAMPLE_RATE_HZ;
        let point =
            |(column, value): (u32, f32)| [range_s[0] + (f64::from(column) + 0.5) * column_s, value.into()];
        Self {
            congruency: (0..).zip(congruency).map(point).collect(),
            magnitude: heatmap("Magnitude", magnitudes, [0.0, 1.0], Colormap::Magma),
            phase: heatmap("Phase (°)", degrees, [-180.0, 180.0], Colormap::Cyclic),
        }
    }

    /// The scaleogram, the phaseogram and the phase congruency.
    pub fn panels(self, time: &Axis, period: &Axis) -> [Panel; 3] {
        let panel = |title: &str, hint, key: Axis, map: Heatmap| Panel {
            title: title.to_owned(),
            hint,
            color_bar: Some((map.colormap, key)),
            marks: vec![Mark::Heatmap(Arc::new(map))],
            ..Panel::new(time.clone(), period.clone())
        };
        let ticks = [(0.0, "0"), (180.0, "180"), (-180.0, "−180")];
        let ticks = Ticks::At(ticks.map(|(value, text)| Tick { value, text: text.to_owned() }).into());
        [
            panel(
                "Scaleogram",
                "Each bright band is a level of the rhythm, such as the bar, the beat or its subdivision.",
                Axis::linear("Magnitude", "", [0.0, 1.0]),
                self.magnitude,
            ),
            panel(
                "Phaseogram",
                "The colours go round once in each cycle of a level, so even stripes are a steady pulse.",
                Axis { ticks, ..Axis::linear("Phase", "°", [-180.0, 180.0]) },
                self.phase,
            ),
            Panel {
                title: "Phase congruency".to_owned(),
                hint: "It peaks where many levels begin a cycle together, as on a downbeat.",
                marks: vec![Mark::Area { points: self.congruency, ink: Ink::Accent }],
                ..Panel::new(
                    time.clone(),
                    Axis { label: Some(""), ..Axis::linear("Congruency", "", [0.0, 1.0]).with_end_ticks() },
                )
            },
        ]
    }
}

/// The energy that is shown as 1. A few hard hits exceed it, or they would leave the rest dark.
fn brightest(energies: &[f32], scales: &Scales) -> f32 {
    let columns = energies.chunks_exact(scales.count());
    let mut rhythmic: Vec<f32> =
        columns.flat_map(|column| &column[scales.voice(SHORTEST_RHYTHM_S)..]).copied().collect();
    let greatest = rhythmic.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let rank = (rhythmic.len() as f64 * (1.0 - SATURATED_SHARE)) as usize;
    rhythmic.select_nth_unstable_by(rank, f32::total_cmp).1.max(greatest / MOST_SATURATION)
}

/// From the lower edge of the first voice to the upper edge of the last.
pub(super) fn period_axis(scales: &Scales) -> Axis {
    let range_s = [-0.5, scales.count() as f64 - 0.5].map(|voice| scales.period_between_s(voice));
    Axis::log("Period", "s", range_s).with_bpm()
}
