//! The learned models: their weights, in one safetensors file, and the runtime that they share.

mod runtime;

pub(crate) use runtime::Network;

use runtime::{CHANNELS, DenseLayer, TAPS};
use safetensors::{Dtype, SafeTensors};
use std::collections::BTreeMap;

/// docs/lab.md says what these were fitted to.
const SHIPPED: &[u8] = include_bytes!("weights.safetensors");
const NAMES: [&str; 13] = [
    "onset",
    "beat",
    "bars",
    "boundary_attack",
    "boundary_beat",
    "boundary_bar",
    "boundary_phrase",
    "boundary_hindsight",
    "outlook",
    "joins",
    "joins_live",
    "roles",
    "letters",
];

/// A file that does not hold the engine's networks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the weights cannot be used: {0}")]
pub struct BadWeights(String);

/// All the networks of an engine, by name.
pub struct Networks(pub(crate) BTreeMap<&'static str, Network>);

impl Networks {
    /// Those that are built into the library.
    pub fn shipped() -> Self {
        Self::load(SHIPPED).expect("the shipped weights are sound")
    }

    /// Reads a safetensors file with the `f32` tensors `NETWORK.LAYER.bias` and `NETWORK.LAYER.weight`,
    /// inputs by outputs, for the layers `input`, `block0`, `block1`… and `output`.
    pub fn load(file: &[u8]) -> Result<Self, BadWeights> {
        let tensors = SafeTensors::deserialize(file).map_err(|error| BadWeights(error.to_string()))?;
        let network = |name| {
            let blocks = (0..).map(|block| format!("{name}.block{block}"));
            let blocks = blocks.take_while(|block| tensors.tensor(&format!("{block}.bias")).is_ok());
            let blocks =
                blocks.map(|block| layer(&tensors, &block, TAPS * CHANNELS)).collect::<Result<_, _>>()?;
            let input = layer(&tensors, &format!("{name}.input"), 0)?;
            Ok((name, Network::new(input, blocks, layer(&tensors, &format!("{name}.output"), CHANNELS)?)))
        };
        NAMES.into_iter().map(network).collect::<Result<_, _>>().map(Self)
    }

    /// A copy that has heard nothing.
    pub(crate) fn get(&self, name: &str) -> Network {
        self.0[name].clone()
    }
}

fn layer(tensors: &SafeTensors, name: &str, least_inputs: usize) -> Result<DenseLayer, BadWeights> {
    let read = |part: &str| {
        let tensor = tensors.tensor(&format!("{name}.{part}")).ok().filter(|it| it.dtype() == Dtype::F32)?;
        let values: Vec<f32> = tensor.data().as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        Some((values, *tensor.shape().last()?))
    };
    match (read("bias"), read("weight")) {
        (Some((bias, _)), Some((weights, width @ 1..=CHANNELS))) if width == bias.len() => {
            Ok(DenseLayer::new(&bias, &weights, least_inputs))
        }
        _ => Err(BadWeights(format!("{name} is no layer of 1 to {CHANNELS} outputs in f32"))),
    }
}
