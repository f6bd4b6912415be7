//! A small causal convolutional network. `training/pulse/network.py` is its twin.

use super::Recent;
use super::vector::vectorised;

/// The width of every layer, the output included.
pub(crate) const CHANNELS: usize = 32;
/// A block reads the present, and one and two dilations ago.
const TAPS: usize = 3;

pub(crate) type Channels = [f32; CHANNELS];

/// The weights of one input. Aligned, so that no vector load straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row(Channels);

/// A layer's output, of which only the positive values count.
#[derive(Clone, Copy, Default)]
struct Rectified {
    values: Channels,
    /// A bit for each value that is positive. The rows of the others are never read.
    active: u32,
}

impl Rectified {
    #[inline(always)]
    fn new(state: Channels) -> Self {
        let mut active = 0;
        for (channel, value) in state.iter().enumerate() {
            active |= u32::from(*value > 0.0) << channel;
        }
        Self { values: state, active }
    }
}

/// A linear input layer, residual blocks with dilations 1, 2, 4 and so on, and an output layer.
///
/// Its memory is finite, so nothing in it drifts or decays. Allocates only in [`Network::new`].
pub(crate) struct Network<const INPUTS: usize> {
    /// For each layer, its bias and then a row for each input.
    rows: Vec<Row>,
    /// What each block was given of late.
    pasts: Vec<Recent<Rectified>>,
}

impl<const INPUTS: usize> Network<INPUTS> {
    /// `weights` holds the rows as little-endian floats. Their number gives the depth.
    pub fn new(weights: &[u8]) -> Self {
        let floats: Vec<f32> = weights.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
        let rows: Vec<Row> = floats.as_chunks().0.iter().copied().map(Row).collect();
        let (outer_rows, block_rows) = (1 + INPUTS + 1 + CHANNELS, 1 + TAPS * CHANNELS);
        let blocks = rows.len().saturating_sub(outer_rows) / block_rows;
        assert_eq!(rows.len(), outer_rows + blocks * block_rows, "the weights are for another network");
        Self { rows, pasts: (0..blocks).map(|block| Recent::new(((TAPS - 1) << block) + 1)).collect() }
    }

    /// Takes one frame and returns the outputs, as logits.
    pub fn push(&mut self, input: &[f32; INPUTS]) -> Channels {
        vectorised(
            #[inline(always)]
            || {
                let mut rows = self.rows.as_slice();
                let mut state = [0.0; CHANNELS];
                accumulate(&mut state, &mut rows, &[1.0]);
                accumulate(&mut state, &mut rows, input);
                for (block, past) in self.pasts.iter_mut().enumerate() {
                    past.push(Rectified::new(state));
                    accumulate(&mut state, &mut rows, &[1.0]);
                    let taps = [past.ago(0), past.ago(1 << block), past.ago(2 << block)];
                    accumulate_active::<TAPS>(&mut state, &mut rows, taps);
                }
                let mut output = [0.0; CHANNELS];
                accumulate(&mut output, &mut rows, &[1.0]);
                accumulate_active(&mut output, &mut rows, [&Rectified::new(state)]);
                output
            },
        )
    }

    pub fn reset(&mut self) {
        self.pasts.iter_mut().for_each(Recent::reset);
    }
}

/// Adds each input times its row, and moves on past those rows.
#[inline(always)]
fn accumulate(state: &mut Channels, rows: &mut &[Row], inputs: &[f32]) {
    let (used, rest) = rows.split_at(inputs.len());
    *rows = rest;
    let mut sums = *state;
    for (Row(weights), input) in used.iter().zip(inputs) {
        for channel in 0..CHANNELS {
            sums[channel] += input * weights[channel];
        }
    }
    *state = sums;
}

/// The same for rectified inputs. Fetching the weights is the main cost, and this spares about half.
#[inline(always)]
fn accumulate_active<const COUNT: usize>(
    state: &mut Channels,
    rows: &mut &[Row],
    inputs: [&Rectified; COUNT],
) {
    let (used, rest) = rows.split_at(COUNT * CHANNELS);
    *rows = rest;
    // One loop over all the inputs has only one end for the processor to mispredict.
    let (mut values, mut active) = ([[0.0; CHANNELS]; COUNT], 0u128);
    for (index, input) in inputs.into_iter().enumerate() {
        values[index] = input.values;
        active |= u128::from(input.active) << (index * CHANNELS);
    }
    let mut sums = *state;
    while active != 0 {
        let index = active.trailing_zeros() as usize;
        active &= active - 1;
        let (Row(weights), input) = (&used[index], values.as_flattened()[index]);
        for channel in 0..CHANNELS {
            sums[channel] += input * weights[channel];
        }
    }
    *state = sums;
}

#[cfg(test)]
mod tests {
    use super::*;
    use rhythmoscope_synth::noise;

    #[test]
    fn streaming_equals_convolving_the_whole_signal() {
        let weights = noise((3 + 2 * 97 + 33) * CHANNELS, 0.2, 1);
        let signal = noise(2 * 20, 1.0, 2);
        let layer = |first_row: usize, inputs: &[f32]| -> Channels {
            let weight = |row: usize, channel: usize| weights[(first_row + row) * CHANNELS + channel];
            std::array::from_fn(|out| {
                weight(0, out) + inputs.iter().zip(1..).map(|(x, row)| x * weight(row, out)).sum::<f32>()
            })
        };
        let rectified = |state: Channels| state.map(|value| value.max(0.0));
        let mut states: Vec<Channels> = signal.chunks(2).map(|input| layer(0, input)).collect();
        for (first_row, dilation) in [(3, 1), (100, 2)] {
            let before = states.clone();
            for (frame, state) in states.iter_mut().enumerate() {
                let tap = |age| frame.checked_sub(age).map_or([0.0; CHANNELS], |at| rectified(before[at]));
                let update = layer(first_row, [0, dilation, 2 * dilation].map(tap).as_flattened());
                state.iter_mut().zip(update).for_each(|(state, update)| *state += update);
            }
        }

        let bytes: Vec<u8> = weights.iter().flat_map(|weight| weight.to_le_bytes()).collect();
        let mut network = Network::<2>::new(&bytes);
        for (input, state) in signal.as_chunks().0.iter().zip(states) {
            let plain = layer(197, &rectified(state));
            assert!(network.push(input).iter().zip(plain).all(|(fast, plain)| (fast - plain).abs() < 1e-4));
        }
    }
}
