//! Frames to onsets: a small network reads the perceptual spectral flux, and its peaks are picked.

pub(crate) mod features;

use crate::clock::{HOP_S, frames_in};
use crate::dsp::{Recent, mean};
use crate::event::Onset;
use crate::network::{Network, Networks};
use crate::spectrum::{Frame, SILENT_RMS};
use features::{OnsetInput, features};

/// The network is trained to speak of the moment this long ago.
const DELAY_S: f64 = 0.03;
/// It remembers this many frames.
const MEMORY_FRAMES: usize = 30;
/// Brandtsegg: a transient is at least 50 ms after the last.
const SHORTEST_GAP_S: f64 = 0.05;
/// The furthest that an onset may lie from its frame, in hops. Keeps the latency under 50 ms.
const LARGEST_OFFSET: f32 = 0.99;
/// The log odds that a peak must reach at the middle sensitivity. Tuned on Böck's onset set.
const THRESHOLD: f32 = -0.8;
/// How far the threshold falls from the lowest sensitivity to the highest.
const THRESHOLD_RANGE: f32 = 4.0;
/// The strength that an onset needs at the lowest sensitivity. From the middle up it needs none.
const HARD_STRENGTH: f32 = 0.6;
/// The frames in which an attack lies by the time that it is called an onset.
const ATTACK_FRAMES: usize = frames_in(DELAY_S) + 2;
/// An onset's strength is its flux above the mean of this much.
const CONTEXT_S: f64 = 0.12;
/// The excess of gain-normalised flux that has strength 1: a snare drum, alone.
const FULL_FLUX: f32 = 1.0 / 6.0;

/// What the network says of one frame.
#[derive(Clone, Copy, Default)]
struct OnsetActivation {
    log_odds: f32,
    /// How many hops later the onset lies.
    offset: f32,
}

/// Finds onsets 30 to 50 ms after they begin. Allocates only in [`OnsetDetector::new`].
pub(crate) struct OnsetDetector {
    network: Network<OnsetInput>,
    activations: Recent<OnsetActivation>,
    flux: Recent<f32>,
    rms: Recent<f32>,
    last_onset_s: f64,
}

impl OnsetDetector {
    pub fn new(networks: &Networks) -> Self {
        let mut detector = Self {
            network: networks.get("onset"),
            activations: Recent::new(3),
            flux: Recent::new(frames_in(CONTEXT_S)),
            rms: Recent::new(ATTACK_FRAMES),
            last_onset_s: f64::NEG_INFINITY,
        };
        detector.reset();
        detector
    }

    /// Takes the frame that ends at `now_s`. `sensitivity` runs from 0 to 1.
    pub fn push(&mut self, frame: &Frame, now_s: f64, sensitivity: f32) -> Option<Onset> {
        let [log_odds, offset, ..] = self.network.push(&features(frame));
        self.activations.push(OnsetActivation { log_odds, offset });
        self.flux.push(frame.spectral_flux);
        self.rms.push(frame.rms);

        let [after, peak, before] = [0, 1, 2].map(|age| *self.activations.ago(age));
        let is_peak = peak.log_odds > before.log_odds && peak.log_odds >= after.log_odds;
        if !is_peak || peak.log_odds < THRESHOLD + THRESHOLD_RANGE * (0.5 - sensitivity) {
            return None;
        }
        let offset = f64::from(peak.offset.clamp(-LARGEST_OFFSET, LARGEST_OFFSET));
        let time = now_s - DELAY_S + (offset - 1.0) * HOP_S;
        let (amplitude, strength) = (largest(self.rms.all()), self.strength(frame));
        let is_wanted = time > -HOP_S
            && time - self.last_onset_s >= SHORTEST_GAP_S
            && amplitude >= SILENT_RMS
            && strength >= HARD_STRENGTH * (1.0 - 2.0 * sensitivity);
        is_wanted.then(|| {
            self.last_onset_s = time.max(0.0);
            Onset { time: self.last_onset_s, detected_at: now_s, strength, amplitude }
        })
    }

    fn strength(&self, frame: &Frame) -> f32 {
        let excess = largest(self.flux.last(ATTACK_FRAMES)) - mean(self.flux.all());
        (excess * frame.loudness_scale() / FULL_FLUX).clamp(0.01, 1.0)
    }

    pub fn reset(&mut self) {
        self.network.reset();
        // Silence comes before the first sample, so that a stroke there is heard like any other.
        let silence = features(&Frame::default());
        for _ in 0..MEMORY_FRAMES {
            self.network.push(&silence);
        }
        self.activations.reset();
        self.flux.reset();
        self.rms.reset();
        self.last_onset_s = f64::NEG_INFINITY;
    }
}

fn largest(values: &[f32]) -> f32 {
    values.iter().copied().fold(0.0, f32::max)
}
