//! The live view of the form: what is playing, whether a peak has arrived, and what is about to come.
//!
//! One causal network takes a step at each frame, and remembers 254 of them.

use super::context::{BarLine, OutlookInput, context};
use super::roles::{FUNCTIONS, Functions};
use crate::dsp::{sigmoid, softmax};
use crate::event::{Beat, Change, ChangeKind};
use crate::network::{Channels, Network, Networks};
use crate::structure::boundaries::{Activations, Query};
use crate::structure::features::KEPT_BEATS;
use std::ops::Range;

/// The bars left that it tells apart. One more class holds all longer waits.
pub(crate) const COUNTED_BARS: usize = 16;
// The outputs, in the order of lab/rhythmolab/training/outlook.py.
const PEAK_NOW: usize = COUNTED_BARS + 1;
const PEAK_JUST_NOW: usize = PEAK_NOW + 1;
const PEAK_AT_LINES: usize = PEAK_JUST_NOW + 1;
const FUNCTION: usize = PEAK_AT_LINES + 2;
const DANCE: usize = FUNCTION + FUNCTIONS;

/// A drop this likely is warned of.
const WARNING_CHANCE: f32 = 0.25;
/// Two warnings this close are for one drop.
const SAME_DROP_S: f64 = 1.5;
/// Music in which no activation has reached this…
const HINT: f32 = 0.05;
/// …is as likely a bare loop as something with sections.
const FORM_CHANCE: f32 = 0.5;
/// A frame this old has been judged with a bar of look-ahead.
const JUDGED_BEATS: usize = 8;

/// What was made of one frame.
#[derive(Clone, Copy, Default)]
struct FrameOutlook {
    functions: Functions,
    dance_log_odds: f32,
    /// That a peak arrived with this frame.
    peak_log_odds: f32,
}

#[derive(Default)]
struct OutlookState {
    outputs: Option<Channels>,
    /// The frame that they are for.
    newest: usize,
    beat: Option<Beat>,
    track_start_s: f64,
    warned_of_s: f64,
    /// Whether anything so far has been a hint of a boundary.
    has_varied: bool,
}

/// Allocates only in [`Outlook::new`].
pub(crate) struct Outlook {
    network: Network<OutlookInput>,
    views: Vec<FrameOutlook>,
    state: OutlookState,
}

impl Outlook {
    pub fn new(networks: &Networks) -> Self {
        Self {
            network: networks.get("outlook"),
            views: vec![FrameOutlook::default(); KEPT_BEATS],
            state: OutlookState::default(),
        }
    }

    pub fn hear(&mut self, beat: &Beat) {
        self.state.beat = Some(*beat);
    }

    pub fn begin_track(&mut self, start_s: f64) {
        self.state.track_start_s = start_s;
    }

    pub fn track_start_s(&self) -> f64 {
        self.state.track_start_s
    }

    /// Takes a frame at its attack. Returns a warning where a peak is about to arrive.
    pub fn push(&mut self, query: &Query, activations: &Activations, now_s: f64) -> Option<Change> {
        let line = self.state.beat.and_then(|beat| BarLine::after(&beat, now_s));
        let outputs = self.network.push(&context(query, activations, line, self.state.track_start_s));
        (self.state.outputs, self.state.newest) = (Some(outputs), query.index);
        self.state.has_varied |= activations.ago(JUDGED_BEATS) > HINT;
        self.views[query.index % KEPT_BEATS] = FrameOutlook {
            functions: softmax(&outputs[FUNCTION..]),
            dance_log_odds: outputs[DANCE],
            peak_log_odds: outputs[PEAK_NOW],
        };

        // The line after the next is judged in the last beat only, which is a whole bar ahead.
        let (line, beat) = line.zip(self.state.beat)?;
        let lines = 1 + usize::from(beat.bar_position == beat.beats_per_bar);
        let landings = (0..lines).map(|n| (line.time_s + n as f64 * line.bar_s, outputs[PEAK_AT_LINES + n]));
        let (time, log_odds) = landings.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_news = time > self.state.warned_of_s + SAME_DROP_S;
        let strength = self.form_chance() * sigmoid(log_odds);
        (strength > WARNING_CHANCE && is_news && Change::WARNING_S.contains(&(time - now_s))).then(|| {
            self.state.warned_of_s = time;
            Change::heard(time, now_s, ChangeKind::Drop, strength)
        })
    }

    /// The log odds that a peak arrived with one of the last few frames. The first beat of all is none.
    pub fn peak_log_odds(&self, index: usize) -> f32 {
        let at_attack = |index: usize| self.views[index % KEPT_BEATS].peak_log_odds;
        let is_likeliest = (index..=self.state.newest).all(|later| at_attack(later) <= at_attack(index));
        let outputs = self.state.outputs.filter(|_| is_likeliest && self.state.beat.is_some());
        outputs.map_or(f32::MIN, |it| it[if index == self.state.newest { PEAK_NOW } else { PEAK_JUST_NOW }])
    }

    /// For the bar that begins at the next downbeat, the chances that it leaves 1, 2, 3… bars.
    pub fn bars_left(&self) -> [f32; COUNTED_BARS + 1] {
        self.state.outputs.map_or([0.0; COUNTED_BARS + 1], |outputs| softmax(&outputs))
    }

    /// The chance that the music has sections at all.
    pub fn form_chance(&self) -> f32 {
        if self.state.has_varied { 1.0 } else { FORM_CHANCE }
    }

    /// The mean chance of each function in recent frames.
    pub fn functions(&self, frames: Range<usize>) -> Functions {
        let views = frames.map(|index| &self.views[index % KEPT_BEATS]);
        std::array::from_fn(|function| crate::dsp::mean(views.clone().map(|view| view.functions[function])))
    }

    pub fn is_dance(&self, frames: Range<usize>) -> bool {
        frames.map(|index| self.views[index % KEPT_BEATS].dance_log_odds).sum::<f32>() > 0.0
    }

    /// Nothing that was expected holds after a silence or a jump.
    pub fn interrupt(&mut self) {
        (self.state.outputs, self.state.beat) = (None, None);
    }

    pub fn reset(&mut self) {
        self.network.reset();
        self.views.fill(FrameOutlook::default());
        self.state = OutlookState::default();
    }
}
