//! Slices to steps: the music from one tick to the next, most often a beat.

use super::energy::Intensity;
use super::gate::{Edge, Gate};
use super::profile::{Levels, Profile, SUBDIVISIONS, levels};
use super::slice::{BANDS, SLICE_S, Slice, Sound};
use super::ticks::{Accent, Tick, Ticker};
use crate::dsp::vector::vectorised;
use crate::dsp::{Recent, mean};
use crate::event::{Beat, ChangeKind};
use crate::settings::Method;

/// The beginning of a step, on which the quickest alert is judged.
const ATTACK_S: f64 = 0.14;
/// A step is measured from this long before its tick, so that it holds an early stroke whole.
const LEAD_S: f64 = 0.015;
/// Slices kept: more than the longest step.
const KEPT_S: f64 = 2.0;
/// Loudness under this share of the recent peak, which is 50 dB down, hardly counts.
const FLOOR_RATIO: f32 = 0.15;
/// The peak falls by 0.1 dB a second.
const PEAK_DECAY: f32 = 0.999_92;

/// How many steps on either side of a boundary may belong to the other: Jensen's lie some seconds off.
pub(super) fn margin_steps(method: Method) -> usize {
    match method {
        Method::Fused => 0,
        Method::Rhythm => 6,
    }
}

/// A slice, and what the earlier stages found in it.
#[derive(Clone, Copy, Default)]
pub(super) struct Moment {
    pub now_s: f64,
    pub slice: Slice,
    pub beat: Option<Beat>,
    pub onset_s: Option<f64>,
    /// The audio jumped in this slice.
    pub spliced: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Step {
    pub tick: Tick,
    /// How many steps lie between it and the last start or splice.
    pub position: usize,
    /// The sound just before the tick.
    pub approach: Levels,
    /// The sound just after it.
    pub attack: Profile,
    /// The sound of the whole step. This and the rest are known only once it has closed.
    pub profile: Profile,
    pub intensity: Intensity,
    /// The floor that its profile was made with.
    pub floor: f32,
}

impl Step {
    /// Whether it begins clearly before a time.
    pub fn is_before(&self, time_s: f64) -> bool {
        self.tick.time_s < time_s - ATTACK_S
    }
}

#[derive(Clone, Copy)]
pub(super) enum Progress {
    /// The music started or stopped.
    Edge(Edge),
    /// The attack of [`Stepper::step`] has been heard.
    Opened,
    /// All of it has been heard.
    Closed,
}

/// Allocates only in [`Stepper::new`].
pub(super) struct Stepper {
    least_confidence: f32,
    slices: Recent<Slice>,
    state: State,
}

#[derive(Default)]
struct State {
    now_s: f64,
    gate: Gate,
    ticker: Ticker,
    peak_loudness: f32,
    /// The newest tick and its position. Its step is open once its attack has been heard.
    tick: Tick,
    position: usize,
    is_open: bool,
    step: Step,
}

impl Stepper {
    /// It takes up a beat of `least_confidence` or more, and then keeps to it.
    pub fn new(least_confidence: f32) -> Self {
        Self { least_confidence, slices: Recent::new((KEPT_S / SLICE_S) as usize), state: State::default() }
    }

    pub fn push(&mut self, moment: &Moment) -> Option<Progress> {
        let (state, sound) = (&mut self.state, moment.slice.sound());
        self.slices.push(moment.slice);
        state.now_s = moment.now_s;
        state.peak_loudness = (state.peak_loudness * PEAK_DECAY).max(mean(&sound[BANDS])).max(1e-6);
        let beat = moment.beat.filter(|beat| {
            beat.confidence >= self.least_confidence || state.ticker.follows_a_beat(moment.now_s)
        });
        let tick = state.ticker.push(&state.tick, beat.as_ref(), moment.onset_s, moment.now_s);
        let edge = state.gate.push(&sound, moment.now_s);
        if moment.spliced || edge.is_some() {
            let start_s = edge.filter(|edge| edge.0 == ChangeKind::Start).map_or(moment.now_s, |edge| edge.1);
            let first = tick.filter(|tick| tick.accent > Accent::Onset);
            state.tick = first.unwrap_or(Tick::free(start_s, Accent::Clock));
            (state.position, state.is_open) = (0, false);
            return edge.map(Progress::Edge);
        }
        if !state.gate.is_playing() {
            return None;
        }
        if state.is_open {
            return tick.map(|next| self.close(next));
        }
        // Two ticks this close are one.
        state.tick = tick.filter(|tick| tick.accent > state.tick.accent).unwrap_or(state.tick);
        (moment.now_s >= state.tick.time_s + ATTACK_S).then(|| self.open())
    }

    /// The step that was last opened or closed.
    pub fn step(&self) -> &Step {
        &self.state.step
    }

    pub fn gate(&self) -> &Gate {
        &self.state.gate
    }

    pub fn reset(&mut self) {
        self.slices.reset();
        self.state = State::default();
    }

    fn open(&mut self) -> Progress {
        let State { tick, position, .. } = self.state;
        let from_s = tick.time_s - LEAD_S;
        let approach = levels(&self.sound(from_s - ATTACK_S, from_s), self.floor());
        let sound = self.sound(from_s, tick.time_s + ATTACK_S);
        let attack = Profile::new(&sound, &[sound; SUBDIVISIONS], self.floor());
        self.state.step = Step { tick, position, approach, attack, ..Step::default() };
        self.state.is_open = true;
        Progress::Opened
    }

    fn close(&mut self, next: Tick) -> Progress {
        let from_s = self.state.tick.time_s;
        let length_s = (next.time_s - from_s).max(ATTACK_S);
        let whole = self.sound(from_s - LEAD_S, from_s + length_s - LEAD_S);
        // Each part is centred on its subdivision, where a stroke's flux peaks a little late.
        let edge_s = |part: usize| from_s + LEAD_S + (part as f64 - 0.5) * length_s / SUBDIVISIONS as f64;
        let parts = std::array::from_fn(|part| self.sound(edge_s(part), edge_s(part + 1)));
        self.state.step.profile = Profile::new(&whole, &parts, self.floor());
        self.state.step.floor = self.floor();
        self.state.step.intensity = Intensity::of(&whole);
        self.state.tick = Tick { time_s: next.time_s.max(from_s + SLICE_S), ..next };
        self.state.position += 1;
        self.state.is_open = false;
        Progress::Closed
    }

    fn floor(&self) -> f32 {
        FLOOR_RATIO * self.state.peak_loudness
    }

    /// The mean sound between two times, as far as it has been heard and kept.
    fn sound(&self, from_s: f64, to_s: f64) -> Sound {
        let slices = self.slices.all();
        let place = |time_s: f64| (slices.len() as f64 - (self.state.now_s - time_s) / SLICE_S) as f32;
        let from = place(from_s).clamp(0.0, slices.len() as f32 - 1.0);
        let to = place(to_s).clamp(from + 1.0, slices.len() as f32);
        vectorised(
            #[inline(always)]
            || {
                let mut sum = Slice::default().sound();
                for (index, slice) in slices.iter().enumerate().take(to.ceil() as usize).skip(from as usize) {
                    let share = (to.min(index as f32 + 1.0) - from.max(index as f32)) / (to - from);
                    sum.iter_mut().zip(slice.sound()).for_each(|(sum, value)| *sum += share * value);
                }
                sum
            },
        )
    }
}
