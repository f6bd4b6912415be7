//! The learned models: networks of one hidden layer, trained by `training/form/train.py`.

use super::looks::Look;
use crate::dsp::vector::{dot_inline, vectorised};

#[derive(Clone, Copy)]
pub(super) enum Model {
    /// Whether a section begins at a step, live.
    Live(Look),
    /// The same, with the whole piece in hand.
    Hindsight,
    /// Whether two sections are the same material.
    Letters,
}

impl Model {
    /// Little-endian `f32`: the number of inputs and the output's bias, then for each hidden unit
    /// its weight in the output, its bias and its input weights.
    fn weights(self) -> &'static [u8] {
        match self {
            Self::Live(Look::Attack) => include_bytes!("weights/attack.f32"),
            Self::Live(Look::Step) => include_bytes!("weights/step.f32"),
            Self::Live(Look::Bar) => include_bytes!("weights/bar.f32"),
            Self::Live(Look::Phrase) => include_bytes!("weights/phrase.f32"),
            Self::Hindsight => include_bytes!("weights/hindsight.f32"),
            Self::Letters => include_bytes!("weights/letters.f32"),
        }
    }
}

/// Allocates only in [`Perceptron::new`].
pub(super) struct Perceptron {
    inputs: usize,
    bias: f32,
    units: Vec<f32>,
}

impl Perceptron {
    pub fn new(model: Model) -> Self {
        let mut numbers = model.weights().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let [inputs, bias] = std::array::from_fn(|_| numbers.next().unwrap_or(0.0));
        Self { inputs: inputs as usize, bias, units: numbers.collect() }
    }

    pub fn log_odds(&self, cues: &[f32]) -> f32 {
        vectorised(
            #[inline(always)]
            || {
                let mut sum = self.bias;
                for unit in self.units.chunks_exact(self.inputs + 2) {
                    sum += unit[0] * (unit[1] + dot_inline(&unit[2..], cues)).max(0.0);
                }
                sum
            },
        )
    }
}
