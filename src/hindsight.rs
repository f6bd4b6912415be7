//! Looking back over what an engine has heard.

use crate::beat::{self, HindsightBeats, PackedEvidence};
use crate::network::Networks;
use crate::report::Section;
use crate::settings::Settings;
use crate::spectrum::pooling::POOLED_S;
use crate::structure::{self, Moment};

/// What hindsight needs of 20 ms of music. It holds no audio.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trace {
    /// Where it ends, in seconds.
    pub time: f64,
    pub(crate) step: PackedEvidence,
    pub(crate) moment: Moment,
}

impl Trace {
    /// How much music one stands for.
    pub const STEP_S: f64 = POOLED_S;
}

/// The sections of a [`Report`](crate::Report), from the traces that a live engine gave its
/// [`Listener`](crate::Listener). Times count from the first trace. It allocates, and takes under a
/// thousandth of the music's duration.
pub fn look_back(traces: &[Trace], settings: Settings) -> Vec<Section> {
    let duration_s = traces.len() as f64 * Trace::STEP_S;
    let (networks, settings) = (Networks::shipped(), settings.clamped());
    sections(traces, &pulse(traces, &networks, &settings), &[], duration_s, &networks, &settings)
}

pub(crate) fn moments(traces: &[Trace]) -> impl Iterator<Item = &Moment> + Clone {
    traces.iter().map(|trace| &trace.moment)
}

pub(crate) fn pulse(traces: &[Trace], networks: &Networks, settings: &Settings) -> HindsightBeats {
    let (steps, onsets_s) = (traces.iter().map(|trace| trace.step), structure::onsets_s(moments(traces)));
    let frames = moments(traces).map(|moment| moment.pooled);
    beat::pulse(steps.collect(), frames, &onsets_s, networks, settings).unwrap_or_default()
}

/// `unannounced_s` are boundaries of Jensen's method that the end of the piece cut off.
pub(crate) fn sections(
    traces: &[Trace],
    pulse: &HindsightBeats,
    unannounced_s: &[f64],
    duration_s: f64,
    networks: &Networks,
    settings: &Settings,
) -> Vec<Section> {
    structure::sections(moments(traces), &pulse.beats, unannounced_s, duration_s, networks, settings)
}
