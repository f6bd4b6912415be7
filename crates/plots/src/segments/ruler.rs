//! Axes of time that a few long rests do not spoil.

use crate::figure::{Align, Axis, Ink, Mark, Point, Tick, Ticks};
use rhythmoscope::segments::Analysis;
use rhythmoscope::segments::Sorted;

/// An axis ends at this many times the 95th percentile, if any value lies further out.
const REACH: f64 = 1.3;
/// It is logarithmic if it spans a decade and ends beyond this many medians, which crowds the bulk.
const LINEAR_MEDIANS: f64 = 4.0;
/// Room beyond the outermost values, as a factor.
const MARGIN: f64 = 1.12;
const QUANTA: &str = "quanta";
/// The ticks of a logarithmic axis in quanta, the most telling first.
const LOG_QUANTA: [u32; 13] = [1, 2, 4, 8, 16, 32, 64, 128, 3, 6, 12, 24, 5];
/// A linear one has a tick at every quantum if it ends by this.
const MOST_TICKED_QUANTA: u32 = 16;

/// Measures times in quanta where there is a quantum, and otherwise in seconds.
pub(super) struct Ruler {
    unit_s: f64,
    unit: &'static str,
    /// In that unit.
    values: Sorted,
}

impl Ruler {
    /// For the durations of the segments.
    pub fn of_durations(analysis: &Analysis) -> Self {
        Self::new(analysis, analysis.segments().map(|segment| segment.duration_s()))
    }

    /// For their intervals.
    pub fn of_intervals(analysis: &Analysis) -> Self {
        Self::new(analysis, analysis.segments().flat_map(|segment| segment.intervals_s).copied())
    }

    fn new(analysis: &Analysis, times_s: impl Iterator<Item = f64>) -> Self {
        let (unit_s, unit) = analysis.grid_s.map_or((1.0, "s"), |quantum_s| (quantum_s, QUANTA));
        Self { unit_s, unit, values: Sorted::new(times_s.map(|time_s| time_s / unit_s)) }
    }

    pub fn measure(&self, time_s: f64) -> f64 {
        time_s / self.unit_s
    }

    pub fn values(&self) -> &Sorted {
        &self.values
    }

    /// The least value, and the greatest that is worth showing.
    fn extent(&self) -> [f64; 2] {
        [self.values.quantile(0.0), self.values.quantile(1.0).min(REACH * self.values.quantile(0.95))]
    }

    /// On the scale that suits the values, with room around them.
    pub fn axis(&self, name: &'static str) -> Axis {
        let [low, high] = self.extent();
        let is_crowded = high > LINEAR_MEDIANS * self.values.median() && high > 10.0 * low;
        let (axis, quanta) = if is_crowded {
            (Axis::log(name, self.unit, [low / MARGIN.powi(2), high * MARGIN.powi(2)]), LOG_QUANTA.to_vec())
        } else {
            let axis = Axis::linear(name, self.unit, [(low - 0.2 * high).max(0.0), MARGIN * high]);
            (axis, (0..=MOST_TICKED_QUANTA).collect())
        };
        if self.unit != QUANTA || axis.range[1] > f64::from(quanta.iter().copied().fold(0, u32::max)) {
            return axis;
        }
        let ticks = quanta.iter().map(|&count| Tick { value: count.into(), text: count.to_string() });
        Axis { ticks: Ticks::At(ticks.collect()), ..axis }
    }
}

/// Owns up to the segments that lie beyond the axes, under a point on the top edge.
pub(super) fn note_hidden(hidden: usize, at: Point) -> Option<Mark> {
    let text = format!("{hidden} longer not shown");
    (hidden > 0).then_some(Mark::Text {
        at,
        offset: [0.0, 10.0],
        align: Align::Center,
        text,
        ink: Ink::Muted,
    })
}
