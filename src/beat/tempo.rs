//! The tempi that the decoders consider, and how a beat may stray from its tempo.

use crate::clock::HOP_S;
use crate::settings::Settings;

/// The network and the decoders take a step every second frame.
pub(super) const STEP_S: f64 = 2.0 * HOP_S;
const FASTEST_BPM: f32 = *Settings::TEMPI_BPM.end();
/// The network tells classes of tempo apart, six to the octave, down to 55 BPM.
pub(super) const CLASSES: usize = 13;
pub(super) const CLASSES_PER_OCTAVE: usize = 6;
/// The decoders' tempi are finer: 2.3 % apart.
pub(super) const PER_CLASS: usize = 5;
pub(super) const TEMPI: usize = (CLASSES - 1) * PER_CLASS + 1;
/// More steps than lie between any two beats.
pub(super) const HORIZON: usize = 64;

/// One tempo.
#[derive(Clone, Copy)]
pub(super) struct TempoState {
    /// The first of the three steps on which the next beat may fall.
    pub earliest: usize,
    /// The probability of each: a quadratic B-spline, which has the exact period as its mean and
    /// the same variance for every tempo.
    pub shares: [f32; 3],
}

/// The period of a tempo, which may lie between two of the decoders'.
pub(super) fn period_s(index: f32) -> f32 {
    60.0 / FASTEST_BPM * (index / (CLASSES_PER_OCTAVE * PER_CLASS) as f32).exp2()
}

/// From the fastest to the slowest.
pub(super) fn tempi() -> [TempoState; TEMPI] {
    std::array::from_fn(|index| {
        let steps = period_s(index as f32) / STEP_S as f32;
        let late = steps - steps.round();
        let shares = [0.5 * (0.5 - late).powi(2), 0.75 - late * late, 0.5 * (0.5 + late).powi(2)];
        TempoState { earliest: steps.round() as usize - 1, shares }
    })
}

/// The period of each class.
pub(super) fn class_periods_s() -> [f32; CLASSES] {
    std::array::from_fn(|class| period_s((class * PER_CLASS) as f32))
}

/// A value for each tempo, on straight lines between those of the classes.
#[inline(always)]
pub(super) fn between_classes(values: &[f32; CLASSES]) -> [f32; TEMPI] {
    let mut spread = [values[CLASSES - 1]; TEMPI];
    for (tempi, &[from, to]) in spread.as_chunks_mut::<PER_CLASS>().0.iter_mut().zip(values.array_windows()) {
        *tempi = std::array::from_fn(|step| from + (to - from) * (step as f32 / PER_CLASS as f32));
    }
    spread
}
