//! The host's transport, as the session sees it.

use nice_plug::prelude::Transport;
use rhythmoscope::history::BarAnchor;
use rhythmoscope::live::Playhead;

/// Tells a stopped transport from a missing one.
#[derive(Default)]
pub(crate) struct TransportReader {
    has_played: bool,
}

impl TransportReader {
    pub fn playhead(&mut self, transport: &Transport) -> Playhead {
        self.has_played |= transport.playing;
        match transport.pos_samples() {
            // A VST3 host without a transport passes one that is all zeros.
            Some(0) if !self.has_played && transport.tempo.is_none() => Playhead::Free,
            _ if self.has_played && !transport.playing => Playhead::Stopped,
            None => Playhead::Free,
            Some(_) if !transport.playing => Playhead::Stopped,
            Some(sample) => Playhead::Playing {
                sample,
                looping: transport.loop_range_samples().is_some(),
                bars: bar_anchor(transport, sample),
            },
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
