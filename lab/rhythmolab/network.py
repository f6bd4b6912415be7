"""The network of src/network/runtime.rs, and its file of weights."""

from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from safetensors.numpy import load_file, save

SHIPPED = Path(__file__).resolve().parents[2] / "src/network/weights.safetensors"
CHANNELS = 32
TAPS = 3

# `LAYER.weight`, inputs by outputs, and `LAYER.bias`, for the layers input, block0, block1… and output.
Network = dict[str, np.ndarray]


def initial(inputs: int, blocks: int, units: int, outputs: int, random: np.random.Generator) -> Network:
    layers = {"input": (inputs, units, 1.0), "output": (units, outputs, 0.1)}
    layers |= {f"block{block}": (TAPS * units, units, 0.6) for block in range(blocks)}
    network = {}
    for name, (rows, width, gain) in layers.items():
        network[f"{name}.weight"] = random.normal(0, gain / np.sqrt(rows), (rows, width)).astype(np.float32)
        network[f"{name}.bias"] = np.zeros(width, np.float32)
    return network


def forward(network: Network, inputs: np.ndarray | jax.Array) -> jax.Array:
    """The logits. The first axis is time, and the last holds the features."""

    def layer(name: str, values: np.ndarray | jax.Array) -> jax.Array:
        return jnp.dot(values, network[f"{name}.weight"]) + network[f"{name}.bias"]

    state = layer("input", inputs)
    for block in range(len(network) // 2 - 2):
        reach = (TAPS - 1) << block
        past = jnp.concatenate([jnp.zeros((reach, *state.shape[1:])), jax.nn.relu(state)])
        taps = [past[reach - (tap << block) :][: len(state)] for tap in range(TAPS)]
        state += layer(f"block{block}", jnp.concatenate(taps, axis=-1))
    return layer("output", jax.nn.relu(state))


def without_half(path: Path, half: int | None) -> Path:
    """Where the version of a file of weights lies that has not heard one half of the recordings."""
    return path if half is None else path.with_suffix(f".without-{half}{path.suffix}")


def read(path: Path) -> dict[str, Network]:
    networks: dict[str, Network] = {}
    for key, tensor in load_file(path).items():
        name, part = key.split(".", 1)
        networks.setdefault(name, {})[part] = tensor
    return networks


def write(path: Path, networks: dict[str, Network], origin: str) -> None:
    tensors = {f"{name}.{part}": x for name, network in networks.items() for part, x in network.items()}
    path.write_bytes(
        save({k: np.ascontiguousarray(x, "<f4") for k, x in tensors.items()}, {"origin": origin})
    )
