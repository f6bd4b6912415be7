"""The one trainer: AdamW on standardised inputs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np
import optax
from numpy.random import Generator

from ..network import CHANNELS, Network, forward, initial

# Standardised inputs, and their targets.
Batch = tuple[Any, np.ndarray]


@dataclass(frozen=True)
class Recipe:
    loss: Callable[[jax.Array, jax.Array], jax.Array]
    steps: int
    blocks: int = 0
    units: int = CHANNELS
    outputs: int = CHANNELS
    rate: float = 4e-3
    weight_decay: float = 0.1
    # Noise on the weights does the work of dropout, at a fraction of its cost.
    weight_noise: float = 0.08
    run: Callable[[Network, Any], jax.Array] = forward


def standardiser(sample: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the spread of each input. One that hardly varies is not blown up."""
    return sample.mean(axis=0, dtype=np.float32), sample.astype(np.float32).std(axis=0) + 0.02


def fit(
    recipe: Recipe,
    batches: Iterator[Batch],
    mean: np.ndarray,
    spread: np.ndarray,
    size: float,
    random: Generator,
) -> Network:
    """Returns a network for raw inputs: the standardisation is folded into its first layer."""
    steps = max(round(size * recipe.steps), 20)
    network = initial(len(mean), recipe.blocks, recipe.units, recipe.outputs, random)
    rate = optax.warmup_cosine_decay_schedule(0, recipe.rate, steps // 20, steps, recipe.rate / 50)
    decays = {name: name.endswith("weight") and name != "output.weight" for name in network}
    adamw = optax.adamw(rate, b2=0.99, weight_decay=recipe.weight_decay, mask=decays)
    optimiser = optax.chain(optax.clip_by_global_norm(1), adamw)

    def loss(network: Network, noise: Network, inputs: Any, targets: jax.Array) -> jax.Array:
        return recipe.loss(
            recipe.run({name: network[name] * noise[name] for name in network}, inputs), targets
        )

    @jax.jit
    def update(network: Network, state: optax.OptState, noise: Network, batch: Batch) -> tuple:
        value, gradients = jax.value_and_grad(loss)(network, noise, *batch)
        updates, state = optimiser.update(gradients, state, network)
        return optax.apply_updates(network, updates), state, value

    state, losses = optimiser.init(network), []
    for step in range(1, steps + 1):
        if recipe.weight_noise or step == 1:
            noise = {name: random.normal(1, recipe.weight_noise, x.shape) for name, x in network.items()}
        network, state, value = update(network, state, noise, next(batches))
        losses.append(float(value))
        if step % (steps // 4) == 0:
            print(f"  step {step} of {steps}: loss {np.mean(losses[-(steps // 4) :]):.4f}", flush=True)
    weights = np.asarray(network["input.weight"]) / spread[:, None]
    return network | {"input.weight": weights, "input.bias": network["input.bias"] - mean @ weights}
