"""The network of src/dsp/network.rs, and how it is fitted.

Its gradient is written out, since on one core BLAS runs it several times as fast as JAX does.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import jax
import numpy as np
import optax
from scipy.linalg.blas import sgemm

CHANNELS = 32
TAPS = 3
WEIGHT_NOISE = 0.08

# A matrix for each layer: its bias, then a row for each input.
Layers = list[np.ndarray]
Loss = Callable[[jax.Array, jax.Array], jax.Array]


def initial(inputs: int, blocks: int, random: np.random.Generator) -> Layers:
    def layer(rows: int, gain: float) -> np.ndarray:
        weights = random.normal(0, gain / np.sqrt(rows), (rows, CHANNELS))
        return np.vstack([np.zeros(CHANNELS), weights]).astype(np.float32)

    return [layer(inputs, 1), *(layer(TAPS * CHANNELS, 0.6) for _ in range(blocks)), layer(CHANNELS, 0.1)]


def add_product(total: np.ndarray, rows: np.ndarray, weights: np.ndarray) -> None:
    sgemm(1, weights.T, rows.T, 1, total.T, overwrite_c=True)


def taps(layer: np.ndarray, block: int, clips: int) -> Iterator[tuple[np.ndarray, slice, slice]]:
    """Each tap's weights, the rows that it reads and the later rows that it adds to."""
    for tap in range(TAPS):
        shift = (tap << block) * clips
        yield layer[1 + tap * CHANNELS :][:CHANNELS], slice(-shift or None), slice(shift, None)


def forward(layers: Layers, inputs: np.ndarray, clips: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """The outputs, and what each later layer read. Rows run through the clips, then the frames."""
    state, seen = inputs @ layers[0][1:] + layers[0][0], []
    zeros = np.zeros_like(state)
    for block, layer in enumerate(layers[1:-1]):
        seen.append(np.maximum(state, zeros))
        state.reshape(-1, clips * CHANNELS)[:] += np.tile(layer[0], clips)
        for weights, earlier, later in taps(layer, block, clips):
            add_product(state[later], seen[-1][earlier], weights)
    seen.append(np.maximum(state, zeros))
    return seen[-1] @ layers[-1][1:] + layers[-1][0], seen


def backward(layers: Layers, inputs: np.ndarray, clips: int, seen: Layers, error: np.ndarray) -> Layers:
    """The gradient of each layer, given that of the outputs."""
    ones = np.ones(len(error), np.float32)
    gradients = [np.vstack([ones @ error, seen[-1].T @ error])]
    error = error @ layers[-1][1:].T * (seen[-1] > 0)
    for block, layer in reversed(list(enumerate(layers[1:-1]))):
        rows, passed = [ones @ error], np.zeros_like(error)
        for weights, earlier, later in taps(layer, block, clips):
            rows.append(seen[block][earlier].T @ error[later])
            add_product(passed[earlier], error[later], weights.T)
        gradients.append(np.vstack(rows))
        passed *= seen[block] > 0
        error += passed
    return [np.vstack([ones @ error, inputs.T @ error]), *reversed(gradients)]


def fit(
    layers: Layers, batches: Iterator[tuple[np.ndarray, np.ndarray]], loss: Loss, steps: int, rate: float
) -> Layers:
    schedule = optax.warmup_cosine_decay_schedule(0, rate, steps // 20, steps, rate / 50)
    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.adamw(schedule, b2=0.99, weight_decay=0.1))
    judge = jax.jit(jax.value_and_grad(loss))

    @jax.jit
    def update(layers: Layers, state: optax.OptState, gradients: Layers) -> tuple[Layers, optax.OptState]:
        updates, state = optimiser.update(gradients, state, layers)
        return optax.apply_updates(layers, updates), state

    state, random, values = optimiser.init(layers), np.random.default_rng(0), []
    for done in range(1, steps + 1):
        batch, targets = next(batches)
        frames, clips, features = batch.shape
        inputs = batch.reshape(-1, features)
        # Noise on the weights does the work of dropout, at a fraction of its cost.
        noise = [random.normal(1, WEIGHT_NOISE, layer.shape).astype(np.float32) for layer in layers]
        noisy = [layer * factors for layer, factors in zip(layers, noise, strict=True)]
        outputs, seen = forward(noisy, inputs, clips)
        value, error = judge(outputs.reshape(frames, clips, CHANNELS), targets)
        gradients = backward(noisy, inputs, clips, seen, np.asarray(error).reshape(outputs.shape))
        gradients = [gradient * factors for gradient, factors in zip(gradients, noise, strict=True)]
        updated, state = update(layers, state, gradients)
        layers = [np.asarray(layer) for layer in updated]
        values.append(float(value))
        if done % 500 == 0:
            print(f"step {done} of {steps}: loss {np.mean(values[-500:]):.4f}", flush=True)
    return layers


def save(layers: Layers, mean: np.ndarray, spread: np.ndarray, path: Path) -> None:
    """Folds the standardisation of the inputs into the first layer."""
    weights = layers[0][1:] / spread[:, None]
    rows = np.vstack([layers[0][0] - mean @ weights, weights, *layers[1:]])
    path.write_bytes(rows.astype("<f4").tobytes())
