"""The network that looks ahead. Its outputs are read in src/structure/labels/outlook.rs."""

from collections.abc import Iterator

import jax
import jax.numpy as jnp
import numpy as np
from numpy.random import Generator
from optax import sigmoid_binary_cross_entropy as cross_entropy

from ..network import Network
from ..studio.forms import ROLES
from .classifiers import BOUNDARY_TOLERANCE_S, nearest
from .examples import DANCE, ROLE, START, Examples
from .fit import Batch, Recipe, fit, standardiser
from .records import NO_ROLE

COUNTED_BARS = 16
PEAK_NOW, PEAK_JUST_NOW, PEAK_AT_LINE, PEAK_AT_LINE_AFTER, FUNCTION = range(
    COUNTED_BARS + 1, COUNTED_BARS + 6
)
IS_DANCE, OUTPUTS = FUNCTION + len(ROLES), FUNCTION + len(ROLES) + 1
BARS_LEFT, FUNCTIONS = slice(PEAK_NOW), slice(FUNCTION, IS_DANCE)
PEAKS = [PEAK_NOW, PEAK_JUST_NOW, PEAK_AT_LINE, PEAK_AT_LINE_AFTER]
FLAGS = [*PEAKS, IS_DANCE]
# What each of those counts for. The first are rare, and matter most.
FLAG_WEIGHTS = np.array([8, 4, 4, 3, 0.1])
# A bar line this near to a boundary is that boundary's.
LINE_TOLERANCE_S = 1.0
# A peak has arrived just now for as long as an alert may take.
JUST_NOW_S = 2.1
STRETCH_FRAMES, STRETCHES = 384, 12
JITTER, OFFSET, DROPPED_SHARE = 0.7, 0.35, 0.15


def peaks_s(heard: Examples) -> np.ndarray:
    return heard.sections[1:, START][np.diff((heard.sections[:, ROLE] == ROLES.index("peak")) * 1) > 0]


def targets(heard: Examples) -> np.ndarray:
    """A row for each frame. Classes that are unknown are all 0, and flags that are unknown are -1."""
    time_s, line_s, bar_s = heard.places["outlook"].T
    wanted, arrivals_s = np.zeros((len(time_s), OUTPUTS), np.float32), peaks_s(heard)
    rows, has_bars = np.arange(len(time_s)), np.isfinite(line_s)

    starts_s = np.append(heard.sections[1:, START], np.inf)
    wait_s = starts_s[np.searchsorted(starts_s, np.nan_to_num(line_s) + LINE_TOLERANCE_S)] - line_s
    bars = np.nan_to_num(wait_s / bar_s, nan=1).round().clip(1, COUNTED_BARS + 1).astype(int)
    wanted[rows, bars - 1] = has_bars

    wanted[:, PEAK_NOW] = nearest(time_s, arrivals_s, BOUNDARY_TOLERANCE_S)
    since_s = time_s[:, None] - arrivals_s
    wanted[:, PEAK_JUST_NOW] = np.any((since_s > -0.2) & (since_s < JUST_NOW_S), axis=1)
    for output, at_s in ((PEAK_AT_LINE, line_s), (PEAK_AT_LINE_AFTER, line_s + bar_s)):
        wanted[:, output] = np.where(
            has_bars, np.any(np.abs(at_s[:, None] - arrivals_s) < LINE_TOLERANCE_S, axis=1), -1
        )

    section = heard.section_at(time_s + 0.1)
    wanted[:, FUNCTIONS] = section[:, ROLE, None] == np.arange(len(ROLES))
    wanted[:, IS_DANCE] = section[:, DANCE]
    if np.all(heard.sections[:, ROLE] == NO_ROLE) and len(heard.sections) > 1:
        wanted[:, FLAGS] = -1
    return wanted


def loss(outputs: jax.Array, wanted: jax.Array) -> jax.Array:
    def classes(which: slice) -> jax.Array:
        return -jnp.sum(wanted[..., which] * jax.nn.log_softmax(outputs[..., which]), axis=-1)

    flags = wanted[..., FLAGS]
    flagged = jnp.sum(FLAG_WEIGHTS * (flags >= 0) * cross_entropy(outputs[..., FLAGS], flags), axis=-1)
    return jnp.mean(0.5 * classes(BARS_LEFT) + 0.4 * classes(FUNCTIONS) + flagged)


RECIPE = Recipe(loss, 4000, blocks=7, outputs=OUTPUTS, weight_noise=0.05)


def train(everything: list[Examples], size: float, random: Generator) -> Network:
    examples = [
        (heard.inputs["outlook"], targets(heard)) for heard in everything if "outlook" in heard.inputs
    ]
    mean, spread = standardiser(np.concatenate([inputs[::10] for inputs, _ in examples]))
    print(f"outlook: {sum(len(inputs) for inputs, _ in examples)} frames")

    def batches() -> Iterator[Batch]:
        noise = JITTER * random.standard_normal((8 * STRETCH_FRAMES, STRETCHES, len(mean)), np.float32)
        while True:
            inputs = np.zeros((STRETCH_FRAMES, STRETCHES, len(mean)), np.float32)
            wanted = np.zeros((STRETCH_FRAMES, STRETCHES, OUTPUTS), np.float32)
            wanted[..., FLAGS] = -1
            for column, index in enumerate(random.integers(len(examples), size=STRETCHES)):
                given, truth = examples[index]
                latest = max(len(given) - STRETCH_FRAMES, 0)
                start = int(random.integers(latest + 1)) * (random.random() < 0.6)
                count, blind = min(len(given) - start, STRETCH_FRAMES), 32 * (start > 0)
                inputs[:count, column] = given[start : start + count]
                wanted[blind:count, column] = truth[start + blind : start + count]
            scale = ((random.random(inputs.shape[1:]) > DROPPED_SHARE) / (1 - DROPPED_SHARE) / spread).astype(
                np.float32
            )
            inputs -= mean
            inputs *= scale
            inputs += noise[random.integers(7 * STRETCH_FRAMES) :][:STRETCH_FRAMES]
            yield inputs + OFFSET * random.standard_normal(scale.shape, np.float32), wanted

    return fit(RECIPE, batches(), mean, spread, size, random)
