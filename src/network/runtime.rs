//! Runs a small causal convolutional network. `lab/rhythmolab/network.py` does the same in JAX.

use crate::dsp::Recent;
use crate::dsp::vector::{dot_inline, vectorised};
use bytemuck::Pod;
use std::marker::PhantomData;

/// The width of every layer. A narrower one is filled up with zeros.
pub(super) const CHANNELS: usize = 32;
/// A block reads the present, and one and two dilations ago.
pub(super) const TAPS: usize = 3;

pub(crate) type Channels = [f32; CHANNELS];

/// The weights of one input. Aligned, so that no vector load straddles two cache lines.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct WeightRow(Channels);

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

#[derive(Clone)]
pub(super) struct DenseLayer {
    inputs: usize,
    width: usize,
    bias: Channels,
    rows: Vec<WeightRow>,
}

impl DenseLayer {
    /// `weights` has a row as wide as `bias` for each input.
    pub fn new(bias: &[f32], weights: &[f32]) -> Self {
        let filled = |row: &[f32]| std::array::from_fn(|channel| row.get(channel).copied().unwrap_or(0.0));
        let mut rows: Vec<WeightRow> = weights.chunks_exact(bias.len()).map(filled).map(WeightRow).collect();
        let inputs = rows.len();
        rows.resize(inputs.max(CHANNELS), WeightRow::default());
        Self { inputs, width: bias.len(), bias: filled(bias), rows }
    }

    /// Adds the layer's output to `sums`. Fetching the weights is the main cost, and this spares about half.
    #[inline(always)]
    fn add_to<const COUNT: usize>(&self, mut sums: Channels, inputs: [&Rectified; COUNT]) -> Channels {
        add_scaled(&mut sums, 1.0, &self.bias);
        // One loop over all the inputs has only one end for the processor to mispredict.
        let (mut values, mut active) = ([[0.0; CHANNELS]; COUNT], 0u128);
        for (index, input) in inputs.into_iter().enumerate() {
            values[index] = input.values;
            active |= u128::from(input.active) << (index * CHANNELS);
        }
        let rows = &self.rows[..COUNT * CHANNELS];
        while active != 0 {
            let index = active.trailing_zeros() as usize;
            active &= active - 1;
            add_scaled(&mut sums, values.as_flattened()[index], &rows[index].0);
        }
        settled(sums)
    }
}

/// If the compiler follows sums from one layer into the next, it splits their vectors into lanes.
#[inline(always)]
fn settled(sums: Channels) -> Channels {
    std::hint::black_box(sums)
}

#[inline(always)]
fn add_scaled(sums: &mut Channels, factor: f32, values: &Channels) {
    for channel in 0..CHANNELS {
        sums[channel] += factor * values[channel];
    }
}

/// A linear input layer, residual blocks with dilations 1, 2, 4 and so on, and an output layer.
/// Without blocks it is a perceptron of one hidden layer, and remembers nothing.
///
/// Its memory is finite, so nothing in it drifts or decays. Allocates only in [`Runtime::new`].
#[derive(Clone)]
pub(crate) struct Runtime {
    input: DenseLayer,
    /// A perceptron's input weights, unit by unit: its long input is summed in dot products.
    units: Vec<Vec<f32>>,
    /// Each block, and what it was given of late.
    blocks: Vec<(DenseLayer, Recent<Rectified>)>,
    output: DenseLayer,
}

impl Runtime {
    /// `None` unless each layer takes what the one before gives.
    pub(super) fn new(input: DenseLayer, blocks: Vec<DenseLayer>, output: DenseLayer) -> Option<Self> {
        let fits = |block: &DenseLayer| {
            [input.width, block.width, block.inputs] == [CHANNELS, CHANNELS, TAPS * CHANNELS]
        };
        if !blocks.iter().all(fits) || output.inputs != input.width {
            return None;
        }
        let unit = |unit: usize| input.rows[..input.inputs].iter().map(|row| row.0[unit]).collect();
        let units = if blocks.is_empty() { (0..input.width).map(unit).collect() } else { Vec::new() };
        let pasts = (0..).map(|block| Recent::new(((TAPS - 1) << block) + 1));
        Some(Self { input, units, blocks: blocks.into_iter().zip(pasts).collect(), output })
    }

    /// How many values it reads, and how many it gives.
    pub fn widths(&self) -> (usize, usize) {
        (self.input.inputs, self.output.width)
    }

    /// Takes one frame and returns the outputs, as logits, or `None` if the frame has another width.
    #[cfg(any(feature = "lab", test))]
    pub fn push(&mut self, input: &[f32]) -> Option<Channels> {
        (input.len() == self.input.inputs).then(|| self.run(input))
    }

    fn run(&mut self, input: &[f32]) -> Channels {
        vectorised(
            #[inline(always)]
            || {
                let mut state =
                    if self.blocks.is_empty() { self.by_unit(input) } else { self.by_input(input) };
                for (block, (layer, past)) in self.blocks.iter_mut().enumerate() {
                    past.push(Rectified::new(state));
                    state = layer
                        .add_to::<TAPS>(state, [past.ago(0), past.ago(1 << block), past.ago(2 << block)]);
                }
                self.output.add_to([0.0; CHANNELS], [&Rectified::new(state)])
            },
        )
    }

    #[inline(always)]
    fn by_unit(&self, input: &[f32]) -> Channels {
        let mut sums = self.input.bias;
        for (sum, unit) in sums.iter_mut().zip(&self.units) {
            *sum += dot_inline(unit, input);
        }
        sums
    }

    #[inline(always)]
    fn by_input(&self, input: &[f32]) -> Channels {
        let mut sums = self.input.bias;
        for (row, &value) in self.input.rows.iter().zip(input) {
            add_scaled(&mut sums, value, &row.0);
        }
        settled(sums)
    }
}

/// A network that reads an `Input`: a struct of `f32`s, whose fields name the inputs in their order.
pub(crate) struct Network<Input>(Runtime, PhantomData<Input>);

impl<Input: Pod> Network<Input> {
    /// `None` if the weights are for another width.
    pub(super) fn new(runtime: Runtime) -> Option<Self> {
        (size_of::<Input>() == runtime.input.inputs * size_of::<f32>()).then_some(Self(runtime, PhantomData))
    }

    /// Takes one frame and returns the outputs, as logits.
    pub fn push(&mut self, input: &Input) -> Channels {
        self.0.run(values(input))
    }

    pub fn reset(&mut self) {
        self.0.blocks.iter_mut().for_each(|(_, past)| past.reset());
    }
}

/// The fields of an input, end to end.
pub(crate) fn values(input: &impl Pod) -> &[f32] {
    bytemuck::cast_slice(std::slice::from_ref(input))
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

        let [input, first, second, output] = [0..3, 3..100, 100..197, 197..230].map(|rows| {
            let (bias, weights) = weights[rows.start * CHANNELS..rows.end * CHANNELS].split_at(CHANNELS);
            DenseLayer::new(bias, weights)
        });
        let mut network = Runtime::new(input, vec![first, second], output).unwrap();
        for (input, state) in signal.chunks(2).zip(states) {
            let plain = layer(197, &rectified(state));
            assert!(
                network
                    .push(input)
                    .unwrap()
                    .iter()
                    .zip(plain)
                    .all(|(fast, plain)| (fast - plain).abs() < 1e-4)
            );
        }
    }

    #[test]
    fn a_wrong_width_is_refused_between_layers_in_a_type_and_in_a_frame() {
        let layer =
            |inputs: usize, width: usize| DenseLayer::new(&vec![0.0; width], &vec![0.0; inputs * width]);
        assert!(Runtime::new(layer(5, 12), vec![], layer(11, 1)).is_none());
        assert!(
            Runtime::new(layer(5, CHANNELS), vec![layer(CHANNELS, CHANNELS)], layer(CHANNELS, 1)).is_none()
        );

        let mut runtime = Runtime::new(layer(5, 12), vec![], layer(12, 1)).unwrap();
        assert_eq!([4, 5, 6].map(|width| runtime.push(&vec![0.0; width]).is_some()), [false, true, false]);
        assert!(
            Network::<[f32; 4]>::new(runtime.clone()).is_none()
                && Network::<[f32; 5]>::new(runtime).is_some()
        );
    }
}
