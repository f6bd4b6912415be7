//! The host's transport, as the session sees it.

use nice_plug::prelude::Transport;
use rhythmoscope::history::{BarAnchor, Quarters};
use rhythmoscope::live::Playhead;

/// Tells a stopped transport from a missing one, and a playing one from one that only says so.
#[derive(Default)]
pub(crate) struct TransportReader {
    /// Whether the host renders, and so has no reason to call while it stands still.
    pub is_offline: bool,
    has_played: bool,
    /// The position that the host last gave while playing, and the samples heard since it first did.
    standing: Option<(i64, i64)>,
}

impl TransportReader {
    /// Call once for each block, with its length.
    pub fn playhead(&mut self, transport: &Transport, samples: usize) -> Playhead {
        self.has_played |= transport.playing;
        // VST3 hosts without a transport still pass one: all zeros, or one that never starts.
        let is_missing = transport.pos_samples().is_none() || transport.tempo.is_none() || self.is_offline;
        let standing = self.standing.take();
        match (transport.playing, transport.pos_samples()) {
            (true, Some(given)) => {
                // Audacity never moves its position, and others do so only every few blocks.
                let heard = standing.filter(|&(last, _)| last == given).map_or(0, |(_, heard)| heard);
                self.standing = Some((given, heard + samples as i64));
                Playhead::Playing {
                    sample: given.saturating_add(heard),
                    looping: transport.loop_range_samples().is_some(),
                    bars: bar_anchor(transport, given).filter(|_| heard == 0),
                }
            }
            (false, _) if self.has_played || !is_missing => Playhead::Stopped,
            _ => Playhead::Free,
        }
    }

    /// The next block lies where the host says, as after a stop.
    pub fn reset(&mut self) {
        self.standing = None;
    }
}

fn bar_anchor(transport: &Transport, sample: i64) -> Option<BarAnchor> {
    let mut anchor = BarAnchor {
        time_s: sample as f64 / f64::from(transport.sample_rate),
        bars: 0.0,
        bpm: transport.tempo?,
        signature: [
            transport.time_sig_numerator?.try_into().ok()?,
            transport.time_sig_denominator?.try_into().ok()?,
        ],
        quarters: None,
    };
    let bar_start = transport.bar_start_pos_beats()?;
    let quarters = Quarters { before_bar: bar_start, in_bar: transport.pos_beats? - bar_start };
    // VST3 has no bar numbers, and a CLAP host that does not count them leaves the number at 0.
    let number = transport.bar_number.filter(|&number| number != 0);
    let whole_bars = number.map_or(bar_start / anchor.quarters_per_bar(), f64::from);
    anchor.bars = whole_bars + quarters.in_bar / anchor.quarters_per_bar();
    anchor.quarters = number.is_none().then_some(quarters);
    Some(anchor)
}
