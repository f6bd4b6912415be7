//! The host's transport, as the session sees it.

use nice_plug::prelude::Transport;
use rhythmoscope::history::BarAnchor;
use rhythmoscope::live::Playhead;

/// Tells a stopped transport from a missing one.
#[derive(Default)]
pub(crate) struct TransportReader {
    /// Whether the host renders, and so has no reason to call while it stands still.
    pub is_offline: bool,
    has_played: bool,
}

impl TransportReader {
    pub fn playhead(&mut self, transport: &Transport) -> Playhead {
        self.has_played |= transport.playing;
        // VST3 hosts without a transport still pass one: all zeros, or one that never starts.
        let is_missing = transport.pos_samples().is_none() || transport.tempo.is_none() || self.is_offline;
        match (transport.playing, transport.pos_samples()) {
            (true, Some(sample)) => Playhead::Playing {
                sample,
                looping: transport.loop_range_samples().is_some(),
                bars: bar_anchor(transport, sample),
            },
            (false, _) if self.has_played || !is_missing => Playhead::Stopped,
            _ => Playhead::Free,
        }
    }
}

fn bar_anchor(transport: &Transport, sample: i64) -> Option<BarAnchor> {
    let signature =
        [transport.time_sig_numerator?.try_into().ok()?, transport.time_sig_denominator?.try_into().ok()?];
    let quarters_per_bar = 4.0 * f64::from(signature[0]) / f64::from(signature[1]);
    let (quarters, bar_start) = (transport.pos_beats?, transport.bar_start_pos_beats()?);
    // A host that does not count bars leaves the number at 0.
    let whole_bars = transport
        .bar_number
        .filter(|&number| number != 0)
        .map_or((bar_start / quarters_per_bar).round(), f64::from);
    Some(BarAnchor {
        time_s: sample as f64 / f64::from(transport.sample_rate),
        bars: whole_bars + (quarters - bar_start) / quarters_per_bar,
        bpm: transport.tempo?,
        signature,
    })
}
