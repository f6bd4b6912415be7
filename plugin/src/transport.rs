//! The host's transport, as the session sees it.

use nice_plug::prelude::Transport;
use rhythmoscope_session::Playhead;
use rhythmoscope_timeline::{BarAnchor, Quarters};

/// Tells a stopped transport from a missing one, and a playing one from one that only says so.
#[derive(Default)]
pub(crate) struct TransportReader {
    /// Whether the host renders, and so has no reason to call while it stands still.
    pub is_offline: bool,
    has_played: bool,
    /// Whether it has given a start of the bar that lay outside the bar, as Ardour 7 always does.
    misplaces_bars: bool,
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
                    bars: self.bar_anchor(transport, given).filter(|_| heard == 0),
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

    fn bar_anchor(&mut self, transport: &Transport, sample: i64) -> Option<BarAnchor> {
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
        let (position, bar) = (transport.pos_beats?, anchor.quarters_per_bar());
        let share_of_bar = transport.bar_start_pos_beats.map(|start| (position - start) / bar);
        self.misplaces_bars |=
            position > 0.0 && share_of_bar.is_some_and(|share| !(-0.1..1.1).contains(&share));
        // VST3 has no bar numbers, and a CLAP host that does not count them leaves the number at 0.
        if let Some((number, share)) = transport.bar_number.filter(|&number| number != 0).zip(share_of_bar) {
            anchor.bars = f64::from(number) + share;
        } else {
            let bar_start = transport.bar_start_pos_beats.filter(|_| position > 0.0 && !self.misplaces_bars);
            (anchor.bars, anchor.quarters) = (position / bar, Some(Quarters { position, bar_start }));
        }
        Some(anchor)
    }
}
