//! Beat-synchronous features: the music from one beat to the next, or what stands in for beats.

use super::energy::Intensity;
use super::framing::{FrameStart, Framer, Salience};
use super::silence::{SilenceDetector, SilenceEdge};
use super::traits::{Traits, traits};
use super::tune::Tune;
use super::vector::{FeatureVector, Levels, SUBDIVISIONS, levels};
use crate::dsp::{Recent, mean};
use crate::event::{Beat, ChangeKind};
use crate::spectrum::pooling::{BANDS, Loudness, POOLED_S, PooledAudio, PooledFrame, rms};

/// The beginning of a frame, on which the quickest alert is judged.
const ATTACK_S: f64 = 0.14;
/// A frame is measured from this long before its start, so that it holds an early stroke whole.
const LEAD_S: f64 = 0.015;
/// Pooled frames are kept for longer than any beat frame lasts.
const KEPT_S: f64 = 2.0;
/// Loudness under this share of the recent peak, which is 50 dB down, hardly counts.
const FLOOR_RATIO: f32 = 0.15;
/// The peak falls by 0.1 dB a second.
const PEAK_DECAY: f32 = 0.999_92;

/// A pooled frame, and what the earlier stages found in it.
#[derive(Clone, Copy, Default)]
pub(crate) struct FrameObservation {
    pub now_s: f64,
    pub pooled: PooledFrame,
    /// The probability that this is noise or speech.
    pub noise: f32,
    pub beat: Option<Beat>,
    pub onset_s: Option<f64>,
    /// The audio jumped here.
    pub spliced: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BeatFrame {
    pub start: FrameStart,
    /// How many frames lie between it and the last silence or splice.
    pub position: usize,
    /// The sound just before the start.
    pub approach: Levels,
    /// The sound just after it.
    pub attack: FeatureVector,
    pub attack_traits: Traits,
    /// The sound of the whole frame. This and the rest are known only once it has closed.
    pub vector: FeatureVector,
    pub intensity: Intensity,
    pub tune: Tune,
    pub traits: Traits,
    /// The floor that its vector was made with.
    pub floor: f32,
}

impl BeatFrame {
    /// Whether it begins clearly before a time.
    pub fn is_before(&self, time_s: f64) -> bool {
        self.start.time_s < time_s - ATTACK_S
    }
}

#[derive(Clone, Copy)]
pub(crate) enum SyncEvent {
    /// The music started or stopped.
    Edge(SilenceEdge),
    /// A frame's attack has been heard. Call [`BeatSync::measure`] before the next observation.
    Opened,
    /// All of it has been heard. Call it again.
    Closed,
}

/// Allocates only in [`BeatSync::new`].
pub(crate) struct BeatSync {
    least_confidence: f32,
    recent: Recent<PooledFrame>,
    state: SyncState,
}

#[derive(Default)]
struct SyncState {
    now_s: f64,
    silence: SilenceDetector,
    framer: Framer,
    peak_loudness: f32,
    /// The newest start and its position. Its frame is open once its attack has been heard.
    start: FrameStart,
    position: usize,
    is_open: bool,
    frame: BeatFrame,
    /// That of the frame that closed last.
    length_s: f64,
}

impl BeatSync {
    /// It takes up a beat of `least_confidence` or more, and then keeps to it.
    pub fn new(least_confidence: f32) -> Self {
        Self {
            least_confidence,
            recent: Recent::new((KEPT_S / POOLED_S) as usize),
            state: SyncState::default(),
        }
    }

    pub fn push(&mut self, observed: &FrameObservation) -> Option<SyncEvent> {
        let (state, sound) = (&mut self.state, observed.pooled.unpack());
        self.recent.push(observed.pooled);
        state.now_s = observed.now_s;
        state.peak_loudness = (state.peak_loudness * PEAK_DECAY).max(mean(&sound[BANDS])).max(1e-6);
        let beat = observed.beat.filter(|beat| {
            beat.confidence >= self.least_confidence || state.framer.follows_a_beat(observed.now_s)
        });
        let start = state.framer.push(&state.start, beat.as_ref(), observed.onset_s, observed.now_s);
        let edge = state.silence.push(rms(&sound), observed.noise, observed.now_s);
        if observed.spliced || edge.is_some() {
            let start_s =
                edge.filter(|edge| edge.0 == ChangeKind::Start).map_or(observed.now_s, |edge| edge.1);
            let first = start.filter(|start| start.salience > Salience::Onset);
            state.start = first.unwrap_or(FrameStart::free(start_s, Salience::Clock));
            (state.position, state.is_open) = (0, false);
            return edge.map(SyncEvent::Edge);
        }
        if !state.silence.is_playing() {
            return None;
        }
        if state.is_open {
            return start.map(|next| self.close(next));
        }
        // Two starts this close are one.
        state.start = start.filter(|start| start.salience > state.start.salience).unwrap_or(state.start);
        state.is_open = observed.now_s >= state.start.time_s + ATTACK_S;
        state.is_open.then_some(SyncEvent::Opened)
    }

    /// Fills in the frame that has just opened or closed.
    pub fn measure(&mut self) {
        if self.state.is_open { self.measure_attack() } else { self.measure_whole() }
    }

    /// The frame that was last measured.
    pub fn frame(&self) -> &BeatFrame {
        &self.state.frame
    }

    pub fn silence(&self) -> &SilenceDetector {
        &self.state.silence
    }

    pub fn reset(&mut self) {
        self.recent.reset();
        self.state = SyncState::default();
    }

    fn measure_attack(&mut self) {
        let SyncState { start, position, .. } = self.state;
        let from_s = start.time_s - LEAD_S;
        let approach = levels(&self.sound(from_s - ATTACK_S, from_s), self.floor());
        let sound = self.sound(from_s, start.time_s + ATTACK_S);
        let attack = FeatureVector::new(&sound, &[sound; SUBDIVISIONS], self.floor());
        let tune = Tune::new(&self.heard().mean(from_s, start.time_s + ATTACK_S, PooledFrame::treble));
        let attack_traits = traits(&sound, &tune, self.floor());
        self.state.frame =
            BeatFrame { start, position, approach, attack, attack_traits, ..BeatFrame::default() };
    }

    fn close(&mut self, next: FrameStart) -> SyncEvent {
        let from_s = self.state.start.time_s;
        self.state.length_s = (next.time_s - from_s).max(ATTACK_S);
        self.state.start = FrameStart { time_s: next.time_s.max(from_s + POOLED_S), ..next };
        self.state.position += 1;
        self.state.is_open = false;
        SyncEvent::Closed
    }

    fn measure_whole(&mut self) {
        let (from_s, length_s) = (self.state.frame.start.time_s, self.state.length_s);
        let whole = self.sound(from_s - LEAD_S, from_s + length_s - LEAD_S);
        // Each part is centred on its subdivision, where a stroke's flux peaks a little late.
        let edge_s = |part: usize| from_s + LEAD_S + (part as f64 - 0.5) * length_s / SUBDIVISIONS as f64;
        let parts = std::array::from_fn(|part| self.sound(edge_s(part), edge_s(part + 1)));
        self.state.frame.vector = FeatureVector::new(&whole, &parts, self.floor());
        let tune =
            Tune::new(&self.heard().mean(from_s + LEAD_S, from_s + length_s + LEAD_S, PooledFrame::treble));
        (self.state.frame.tune, self.state.frame.traits) = (tune, traits(&whole, &tune, self.floor()));
        self.state.frame.floor = self.floor();
        self.state.frame.intensity = Intensity::of(&whole);
    }

    fn floor(&self) -> f32 {
        FLOOR_RATIO * self.state.peak_loudness
    }

    fn sound(&self, from_s: f64, to_s: f64) -> Loudness {
        self.heard().mean(from_s, to_s, PooledFrame::unpack)
    }

    /// As much as has been heard and kept.
    fn heard(&self) -> PooledAudio<'_> {
        PooledAudio { frames: self.recent.all(), end_s: self.state.now_s }
    }
}
