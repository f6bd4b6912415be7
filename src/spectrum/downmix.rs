//! Any channels, however broken, to one clean hop of mono.

use crate::dsp::flush_tiny;
use crate::dsp::vector::{LANES, dot_inline, lane_sum, sum_inline, vectorised};
use std::mem::take;
use std::ops::Range;

/// Samples past +60 dBFS are faults, like NaN and infinity, and count as silence.
const LOUDEST: f32 = 1e3;
/// Samples under −200 dBFS count as silence, which keeps their squares from being denormal.
const QUIETEST: f32 = 1e-10;
/// The share of each hop in the running powers and offset: a time constant of half a second.
const SMOOTHING: f32 = 0.02;
/// One of sum and difference must have this many times the other's power to take over from it.
const TAKEOVER_RATIO: f32 = 8.0;

/// Stereo width is heard in the change over this share of a hop, which leaves out the bass.
const WIDTH_LAGS_PER_HOP: usize = 60;

/// The power of a hop above the bass. Mono has no side.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stereo {
    pub mid_power: f32,
    pub side_power: f32,
}

/// Sums the channels and removes their DC offset. Where left and right are in opposite phase and
/// would cancel, takes their difference instead. Allocates only in [`Downmix::new`].
#[derive(Default)]
pub(crate) struct Downmix {
    sum: Vec<f32>,
    difference: Vec<f32>,
    filled: usize,
    sum_power: f32,
    difference_power: f32,
    opposed: bool,
    offset: f32,
}

impl Downmix {
    pub fn new(longest_hop: usize) -> Self {
        Self { sum: vec![0.0; longest_hop], difference: vec![0.0; longest_hop], ..Self::default() }
    }

    /// Appends a range of every channel to the hop. Even channels are left, odd ones right.
    pub fn add(&mut self, channels: &[impl AsRef<[f32]>], range: Range<usize>) {
        let sum = &mut self.sum[self.filled..][..range.len()];
        let difference = &mut self.difference[self.filled..][..range.len()];
        self.filled += range.len();
        let gain = 1.0 / channels.len() as f32;
        for (index, pair) in channels.chunks(2).enumerate() {
            let (left, right) =
                (&pair[0].as_ref()[range.clone()], &pair[pair.len() - 1].as_ref()[range.clone()]);
            // A last odd channel is its own partner, and the first pair replaces the hop before.
            let (gain, is_first) = (if pair.len() == 2 { gain } else { gain / 2.0 }, index == 0);
            let outputs = sum.iter_mut().zip(difference.iter_mut());
            vectorised(
                #[inline(always)]
                move || {
                    for ((sum, difference), (left, right)) in outputs.zip(left.iter().zip(right)) {
                        let (left, right) = (gain * cleaned(*left), gain * cleaned(*right));
                        *sum = if is_first { 0.0 } else { *sum } + (left + right);
                        *difference = if is_first { 0.0 } else { *difference } + (left - right);
                    }
                },
            );
        }
    }

    /// Call before the hop is ended.
    pub fn stereo(&self) -> Stereo {
        let lag = (self.sum.len() / WIDTH_LAGS_PER_HOP).max(1);
        let [sum, difference] =
            [&self.sum, &self.difference].map(|hop| power_of_change(&hop[..self.filled], lag));
        let (mid_power, side_power) = if self.opposed { (difference, sum) } else { (sum, difference) };
        Stereo { mid_power, side_power }
    }

    /// Ends the hop and returns it.
    pub fn finish_hop(&mut self) -> &mut [f32] {
        let length = take(&mut self.filled);
        let (sum, difference) = (&mut self.sum[..length], &mut self.difference[..length]);
        vectorised(
            #[inline(always)]
            || {
                let follow = |state: f32, value: f32| flush_tiny(state + SMOOTHING * (value - state));
                self.sum_power = follow(self.sum_power, dot_inline(sum, sum));
                self.difference_power = follow(self.difference_power, dot_inline(difference, difference));
                self.opposed = if self.opposed {
                    self.sum_power < self.difference_power
                } else {
                    self.difference_power > TAKEOVER_RATIO * self.sum_power
                };
                let hop = if self.opposed { difference } else { sum };

                // The offset glides through the hop, since a step at each edge would buzz.
                let before = self.offset;
                let next = follow(before, sum_inline(hop) / length as f32);
                self.offset = if next.abs() < QUIETEST { 0.0 } else { next };
                let slope = (self.offset - before) / length as f32;
                for (index, sample) in (0..length as i32).zip(hop.iter_mut()) {
                    *sample -= before + slope * index as f32;
                }
                hop
            },
        )
    }

    pub fn reset(&mut self) {
        *self = Self { sum: take(&mut self.sum), difference: take(&mut self.difference), ..Self::default() };
    }
}

fn power_of_change(hop: &[f32], lag: usize) -> f32 {
    let (earlier, later) = (hop.as_chunks::<LANES>().0, hop[lag..].as_chunks::<LANES>().0);
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (earlier, later) in earlier.iter().zip(later) {
                for lane in 0..LANES {
                    sums[lane] += (later[lane] - earlier[lane]) * (later[lane] - earlier[lane]);
                }
            }
            lane_sum(sums) / (LANES * later.len().max(1)) as f32
        },
    )
}

#[inline(always)]
fn cleaned(sample: f32) -> f32 {
    if (sample.abs() > QUIETEST) & (sample.abs() < LOUDEST) { sample } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hop_is_the_mean_of_any_number_of_channels_without_their_faults() {
        for count in 1..=5 {
            let mut channels: Vec<[f32; 4]> = (1..=count).map(|n| [n as f32, -n as f32, 0.0, 0.0]).collect();
            channels[0][2..].copy_from_slice(&[f32::NAN, f32::INFINITY]);
            let (mut downmix, mean) = (Downmix::new(4), (count + 1) as f32 / 2.0);
            for _hop in 0..2 {
                downmix.add(&channels, 0..1);
                downmix.add(&channels, 1..4);
                let hop = downmix.finish_hop();
                assert!(
                    hop.iter().zip([mean, -mean, 0.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-5),
                    "{hop:?}"
                );
            }
        }
    }
}
