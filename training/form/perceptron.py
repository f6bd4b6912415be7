"""The network of src/structure/perceptron.rs, and how it is fitted."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

BATCH = 256
STEPS = 4000
RATE = 0.004
WEIGHT_DECAY = 2.0


@dataclass
class Perceptron:
    weights: np.ndarray  # inputs × units
    biases: np.ndarray
    output: np.ndarray
    bias: float

    def log_odds(self, cues: np.ndarray) -> np.ndarray:
        return np.maximum(cues.astype("f4") @ self.weights + self.biases, 0) @ self.output + self.bias

    def save(self, path: Path) -> None:
        units = np.column_stack([self.output, self.biases, self.weights.T])
        path.write_bytes(
            np.concatenate([[len(self.weights), self.bias], units.ravel()]).astype("<f4").tobytes()
        )


def probability(log_odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-log_odds.clip(-30, 30)))


def fit(cues: np.ndarray, labels: np.ndarray, units: int, jitter: float) -> Perceptron:
    """AdamW on cross-entropy. Boundaries are rare, so a quarter of each batch is drawn from them.

    `jitter` is the σ of the noise that is added to the standardised cues.
    """
    random = np.random.default_rng(0)
    sample = cues[:: max(len(cues) // 20_000, 1)].astype("f4")
    mean, spread = sample.mean(0), sample.std(0) + 0.02
    cues = (cues.astype("f4") - mean) / spread
    yes, no, quarter = np.flatnonzero(labels), np.flatnonzero(~labels), BATCH // 4
    targets = (np.arange(BATCH) < quarter).astype("f4")
    noises = jitter * random.standard_normal((4096 + BATCH, cues.shape[1]), dtype="f4")

    initial = [random.normal(0, 0.5, (cues.shape[1], units)) / cues.shape[1] ** 0.5, np.zeros(units)]
    parameters = [array.astype("f4") for array in [*initial, random.normal(0, 0.2, units), np.zeros(1)]]
    moments = [(np.zeros_like(array), np.zeros_like(array)) for array in parameters]
    weights, biases, output, bias = parameters
    for step in range(STEPS):
        rows = np.concatenate(
            [yes[random.integers(len(yes), size=quarter)], no[random.integers(len(no), size=BATCH - quarter)]]
        )
        batch = cues[rows] + noises[random.integers(4096) :][:BATCH]
        hidden = np.maximum(batch @ weights + biases, 0)
        error = (probability(hidden @ output + bias) - targets) / BATCH
        back = np.outer(error, output) * (hidden > 0)
        gradients = [batch.T @ back, back.sum(0), error @ hidden, error.sum(keepdims=True)]
        pace = RATE * min(step / 100, 1 - step / STEPS)
        for array, gradient, (first, second) in zip(parameters, gradients, moments, strict=True):
            first += 0.1 * (gradient - first)
            second += 0.01 * (gradient * gradient + 1e-16 - second)
            array -= pace * first / np.sqrt(second)
        weights *= 1 - pace * WEIGHT_DECAY

    # Undo the standardisation and the drawing.
    weights = weights / spread[:, None]
    drawn = np.log(len(yes) / len(no) * (BATCH - quarter) / quarter)
    return Perceptron(weights, biases - mean @ weights, output, float(bias[0] + drawn))
