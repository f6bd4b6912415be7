//! The learned models: their weights, in one safetensors file, and the runtime that they share.

mod runtime;

#[cfg(feature = "lab")]
pub(crate) use runtime::values;
pub(crate) use runtime::{Channels, Network};

use runtime::{CHANNELS, DenseLayer, Runtime};
use safetensors::{Dtype, SafeTensors};
use std::collections::BTreeMap;

/// docs/lab.md says what these were fitted to.
const SHIPPED: &[u8] = include_bytes!("weights.safetensors");
/// Each network's name, how many values it reads, and how many of its outputs are used.
const SHAPES: [(&str, usize, usize); 13] = [
    ("onset", 94, 2),
    ("beat", 105, 24),
    ("bars", 118, 27),
    ("boundary_attack", 98, 1),
    ("boundary_beat", 267, 1),
    ("boundary_bar", 267, 1),
    ("boundary_phrase", 267, 1),
    ("boundary_hindsight", 355, 1),
    ("outlook", 216, 29),
    ("joins", 91, 1),
    ("joins_live", 45, 1),
    ("roles", 178, 24),
    ("letters", 29, 1),
];

/// A file that does not hold the engine's networks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the weights cannot be used: {0}")]
pub struct BadWeights(String);

/// All the networks of an engine, by name.
pub struct Networks(pub(crate) BTreeMap<&'static str, Runtime>);

impl Networks {
    /// Those that are built into the library.
    pub fn shipped() -> Self {
        Self::load(SHIPPED).expect("the shipped weights are sound")
    }

    /// Reads a safetensors file with the `f32` tensors `NETWORK.LAYER.bias` and `NETWORK.LAYER.weight`,
    /// inputs by outputs, for the layers `input`, `block0`, `block1`… and `output`.
    pub fn load(file: &[u8]) -> Result<Self, BadWeights> {
        let tensors = SafeTensors::deserialize(file).map_err(|error| BadWeights(error.to_string()))?;
        let network = |(name, inputs, outputs)| {
            let blocks = (0..).map(|block| format!("{name}.block{block}"));
            let blocks = blocks.take_while(|block| tensors.tensor(&format!("{block}.bias")).is_ok());
            let blocks = blocks.map(|block| layer(&tensors, &block)).collect::<Result<_, _>>()?;
            let [input, output] = ["input", "output"].map(|end| layer(&tensors, &format!("{name}.{end}")));
            let runtime = Runtime::new(input?, blocks, output?)
                .ok_or_else(|| BadWeights(format!("the layers of {name} do not fit each other")))?;
            match runtime.widths() {
                (reads, gives) if reads == inputs && gives >= outputs => Ok((name, runtime)),
                (reads, gives) => Err(BadWeights(format!(
                    "{name} reads {reads} values and gives {gives}, not {inputs} and {outputs}"
                ))),
            }
        };
        SHAPES.into_iter().map(network).collect::<Result<_, _>>().map(Self)
    }

    /// A copy that has heard nothing. It allocates, so no audio thread calls it.
    pub(crate) fn get<Input: bytemuck::Pod>(&self, name: &str) -> Network<Input> {
        Network::new(self.0[name].clone()).expect("SHAPES has the width of each input's struct")
    }
}

fn layer(tensors: &SafeTensors, name: &str) -> Result<DenseLayer, BadWeights> {
    let read = |part: &str| {
        let tensor = tensors.tensor(&format!("{name}.{part}")).ok().filter(|it| it.dtype() == Dtype::F32)?;
        let values: Vec<f32> = tensor.data().as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        Some((values, *tensor.shape().last()?))
    };
    match (read("bias"), read("weight")) {
        (Some((bias, _)), Some((weights, width @ 1..=CHANNELS))) if width == bias.len() => {
            Ok(DenseLayer::new(&bias, &weights))
        }
        _ => Err(BadWeights(format!("{name} is no layer of 1 to {CHANNELS} outputs in f32"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_for_inputs_of_another_width_are_refused_by_name() {
        let shipped = SafeTensors::deserialize(SHIPPED).unwrap();
        let narrower = shipped.tensor("boundary_attack.input.weight").unwrap();
        let tensors = shipped
            .iter()
            .map(|(name, own)| (name, if name == "outlook.input.weight" { narrower.clone() } else { own }));
        let refusal = Networks::load(&safetensors::serialize(tensors, None).unwrap()).err().unwrap();
        assert_eq!(refusal.0, "outlook reads 98 values and gives 29, not 216 and 29");
    }
}
