//! Brandtsegg's layered recurrence: how the onsets repeat, with no idea of pulse or metre.

mod envelope;
mod gridness;
mod layers;
mod peaks;

pub use peaks::{Peak, Peaks};

use crate::clock::{FRAME_RATE_HZ, HOP_S};
use crate::dsp::vector::dot;
use crate::dsp::{Recent, mean};
use crate::event::{Onset, Recurrence};
use envelope::Envelope;
use layers::{LAGS, LAYERS, LONGEST_WINDOW, RecurrenceLayers};
use peaks::{FIRST_LAG, MOST_PEAKS};

/// A quarter of the shortest window.
pub(crate) const UPDATE_S: f64 = 0.625;
/// The flux compares curves 2.5 s apart, which share no short window and are mixed alike.
const FLUX_SPAN_UPDATES: usize = 4;
/// The gridness is the mean of 5 s, since a single curve may fit by luck.
const GRIDNESS_UPDATES: usize = 8;

/// The mixed autocorrelation of the three layers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// The correlation at each lag from 0, in steps of [`Curve::LAG_STEP_S`].
    pub correlation: [f32; Curve::LAGS],
    /// Its named peaks.
    pub peaks: Peaks,
    /// Its descriptors.
    pub recurrence: Recurrence,
}

impl Curve {
    /// The step from one lag to the next.
    pub const LAG_STEP_S: f64 = HOP_S;
    /// Lags run from 0 to 7.5 s.
    pub const LAGS: usize = LAGS;
}

impl Default for Curve {
    fn default() -> Self {
        Self { correlation: [0.0; Self::LAGS], peaks: Peaks::default(), recurrence: Recurrence::default() }
    }
}

/// The steps of an update that need no more audio.
#[derive(Clone, Copy)]
enum RecurrenceTask {
    Renew { layer: usize },
    Mix,
}

/// An update is spread over hops: one for each layer, and one for the descriptors.
///
/// Allocates only in [`RecurrenceTracker::new`].
pub(crate) struct RecurrenceTracker {
    envelope: Envelope,
    recent_envelope: Recent<f32>,
    recent_onsets: Recent<bool>,
    layers: RecurrenceLayers,
    frames: u64,
    update: u64,
    curves: Recent<Curve>,
    gridness: Recent<f32>,
    task: Option<RecurrenceTask>,
    /// The next curve, its peaks and its flux.
    mixed: [f32; LAGS],
    peaks: Vec<Peak>,
    flux: f32,
}

impl RecurrenceTracker {
    pub fn new() -> Self {
        Self {
            envelope: Envelope::default(),
            recent_envelope: Recent::new(LONGEST_WINDOW),
            recent_onsets: Recent::new(LONGEST_WINDOW),
            layers: RecurrenceLayers::new(),
            frames: 0,
            update: 0,
            curves: Recent::new(FLUX_SPAN_UPDATES),
            gridness: Recent::new(GRIDNESS_UPDATES),
            task: None,
            mixed: [0.0; LAGS],
            peaks: Vec::with_capacity(MOST_PEAKS),
            flux: 0.0,
        }
    }

    /// Takes what was found in the frame that ends at `now_s`. Returns a curve when one is due.
    pub fn push(&mut self, onset: Option<&Onset>, now_s: f64) -> Option<&Curve> {
        while self.work_ahead() {}
        self.recent_envelope.push(self.envelope.push(onset, now_s));
        self.recent_onsets.push(onset.is_some());
        self.frames += 1;

        // The extra frames keep the work off the hops in which the rhythmogram has its own.
        let due_frame = ((self.update + 1) as f64 * UPDATE_S * f64::from(FRAME_RATE_HZ)) as u64 + 4;
        let step = self.frames.checked_sub(due_frame)? as usize;
        if step < LAYERS {
            self.task = Some(RecurrenceTask::Renew { layer: step });
            return None;
        }
        let curve = self.describe(now_s);
        self.curves.push(curve);
        self.update += 1;
        Some(self.curves.ago(0))
    }

    /// Takes one step towards the next curve. Returns whether one was left.
    pub fn work_ahead(&mut self) -> bool {
        let Some(task) = self.task.take() else { return false };
        match task {
            RecurrenceTask::Renew { layer } => {
                self.layers.renew(layer, self.update, self.recent_envelope.all());
                self.task = (layer + 1 == LAYERS).then_some(RecurrenceTask::Mix);
            }
            RecurrenceTask::Mix => {
                self.layers.mix(self.update, &mut self.mixed);
                peaks::find(&self.mixed, &mut self.peaks);
                self.flux = recurrence_flux(&self.mixed, &self.curves.ago(FLUX_SPAN_UPDATES - 1).correlation);
            }
        }
        true
    }

    fn describe(&mut self, now_s: f64) -> Curve {
        let peaks = Peaks::name(&self.peaks);
        let top = peaks.highest[0].unwrap_or_default();
        let onsets = self.recent_onsets.all().iter().filter(|&&found| found).count();
        let grid = gridness::best_grid(&self.peaks, top, onsets);
        self.gridness.push(grid.gridness);

        let beyond_zero = &self.mixed[FIRST_LAG..];
        let rms = (dot(beyond_zero, beyond_zero) / beyond_zero.len() as f32).sqrt();
        let recurrence = Recurrence {
            time: now_s - envelope::DELAY_S,
            detected_at: now_s,
            crest: rms / (1.0 + (1.0 + onsets as f32).log2()),
            peak_to_rms: if rms > 0.0 { top.height / rms } else { 0.0 },
            flux: self.flux,
            gridness: mean(self.gridness.all()),
            subdivision: grid.subdivision,
            period: top.lag_s,
        };
        Curve { correlation: self.mixed, peaks, recurrence }
    }

    pub fn reset(&mut self) {
        self.envelope = Envelope::default();
        self.recent_envelope.reset();
        self.recent_onsets.reset();
        self.layers.reset();
        self.frames = 0;
        self.update = 0;
        self.curves.reset();
        self.gridness.reset();
        self.task = None;
    }
}

/// 1 − the cosine between two curves. Each lag is compared with whichever of the three nearest
/// earlier lags is closest in value, which forgives a peak that wanders by one.
fn recurrence_flux(now: &[f32; Curve::LAGS], earlier: &[f32; Curve::LAGS]) -> f32 {
    let now = &now[FIRST_LAG..Curve::LAGS - 1];
    let mut matched = [0.0; Curve::LAGS - 1 - FIRST_LAG];
    for ((matched, value), &[before, same, after]) in
        matched.iter_mut().zip(now).zip(earlier[FIRST_LAG - 1..].array_windows())
    {
        let closer = |a: f32, b: f32| if (a - value).abs() <= (b - value).abs() { a } else { b };
        *matched = closer(closer(same, before), after);
    }
    let norm = (dot(now, now) * dot(&matched, &matched)).sqrt();
    if norm > 0.0 { (1.0 - dot(now, &matched) / norm).clamp(0.0, 1.0) } else { 0.0 }
}
